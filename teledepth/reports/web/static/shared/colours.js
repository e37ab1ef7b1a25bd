// Okabe and Ito's colours, and viridis. Shapes and dashes repeat whatever a colour says.

export const INK = "#1c2430";
export const GREY = "#7b8591";
export const RULE = "#e6e9ed";
export const LAND = "#e7e4dc";
export const BLUE = "#0072b2";
export const VERMILION = "#d55e00";
export const GREEN = "#009e73";
export const PURPLE = "#b5588c";
export const ORANGE = "#c78500";

export const VIRIDIS = ["#f4df1e", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154"];

const METHODS = { spectral_slope: VERMILION, surface_wave: BLUE, deconvolution: GREEN };
export const methodColour = (method) => METHODS[method] ?? INK;

export const KINDS = {
  free: { colour: BLUE, shape: "circle" },
  fixed: { colour: VERMILION, shape: "triangle", open: true },
  copied: { colour: GREEN, shape: "square", open: true },
  unknown: { colour: GREY, shape: "diamond", open: true },
};

const CATALOGS = {
  pde: { colour: ORANGE, dash: "7 3" },
  cmt: { colour: PURPLE, dash: "2 2" },
  ehb: { colour: "#3a9bd4", dash: "8 3 2 3" },
};
export const catalogStyle = (key) => CATALOGS[key] ?? { colour: GREY, dash: "12 4" };

/** The colour of the class that a value falls in, given the ascending bounds between classes. */
export const classOf = (value, bounds) => bounds.filter((bound) => value >= bound).length;
