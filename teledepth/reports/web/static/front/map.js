// The map of the selected earthquakes, on which an area or a section can be dragged out.

import { GREY, INK, LAND, VERMILION, VIRIDIS, classOf } from "../shared/colours.js";
import { svg } from "../shared/dom.js";
import { plain } from "../shared/format.js";
import { crowding, label, stroked, trace } from "../shared/marks.js";
import { explain, pointerOn } from "../shared/pointing.js";
import { extent, multiples, padded } from "../shared/scales.js";
import { LAND_RINGS, RADIAN, modulo } from "../shared/sphere.js";
import { shownDepthKm } from "./selection.js";

const BOUNDS_KM = [15, 35, 70, 150, 300];
const CLASSES = ["< 15", "15–35", "35–70", "70–150", "150–300", "≥ 300"];
const WORLD = { west: -30, east: 330, south: -78, north: 88 };
const LEAST_DRAG = 8;

export const eastOf = (west, longitude) => west + modulo(longitude - west, 360);

export function longitudeName(longitude) {
  const east = eastOf(-180, longitude);
  return `${plain(Math.abs(east))}°${east % 180 ? (east > 0 ? "E" : "W") : ""}`;
}

export const latitudeName = (north) =>
  `${plain(Math.abs(north))}°${north ? (north > 0 ? "N" : "S") : ""}`;

export function degreeTicks(ends, pixels) {
  const rough = (60 * Math.abs(ends[1] - ends[0])) / pixels;
  return multiples(
    [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60].find((step) => step >= rough) ?? 90,
    ends,
  );
}

/** The least box about the earthquakes, cut at the widest gap in longitude; or the world. */
export function boxAbout(data, rows) {
  const degrees = [...new Set(rows.map((row) => Math.floor(data.longitude[row])))].sort(
    (a, b) => a - b,
  );
  const gaps = degrees.map((degree, i) => modulo(degree - degrees.at(i - 1), 360) || 360);
  const widest = extent(gaps)[1];
  if (widest < 150) return WORLD;
  const west = degrees[gaps.indexOf(widest)];
  const [south, north] = padded(extent(rows.map((row) => data.latitude[row])), 0.08, 2);
  return { west: west - 2, east: west + 363 - widest, south, north };
}

/** A panel that holds the box, widened so that shapes are true at its middle latitude. */
function framed(sheet, { west, east, south, north }) {
  const width = sheet.width - 60;
  const squeeze = east - west > 180 ? 1 : Math.max(0.2, Math.cos(((south + north) / 2) * RADIAN));
  const perDegree = Math.min(width / ((east - west) * squeeze), 520 / (north - south));
  const height = Math.max(perDegree * (north - south), Math.min(0.4 * width, 300));
  const about = (low, high, span) => [(low + high - span) / 2, (low + high + span) / 2];
  const xs = about(west, east, Math.min(360, width / perDegree / squeeze));
  const ys = about(south, north, height / perDegree).map((y) => Math.max(-90, Math.min(90, y)));
  const panel = sheet.panel({
    x: { domain: xs, ticks: degreeTicks(xs, width), format: longitudeName },
    y: { domain: ys, ticks: degreeTicks(ys, 1.5 * height), format: latitudeName },
    height,
  });
  const rings = [-360, 0, 360].flatMap((turn) =>
    LAND_RINGS.map((ring) => ring.map(([x, y]) => [x + turn, y])).filter((ring) => {
      const [low, high] = extent(ring.map(([x]) => x));
      return high >= xs[0] && low <= xs[1];
    }),
  );
  const d = rings.map((ring) => trace(panel.pixels(ring))).join("");
  panel.add(
    svg("path", { d, fill: LAND, stroke: "#9a978e", "stroke-width": 0.5, "fill-rule": "evenodd" }),
  );
  return [panel, xs[0]];
}

/** Calls `done` with the [longitude, latitude] at each end of a drag. */
function onDrag(sheet, panel, drawsBox, done) {
  const band = stroked("", { colour: VERMILION, width: 2 });
  panel.add(band);
  let start = null;
  sheet.root.style.touchAction = "pan-y pinch-zoom";
  sheet.root.addEventListener("pointerdown", (event) => {
    [start, sheet.dragged] = [pointerOn(sheet, event), false];
    sheet.root.setPointerCapture(event.pointerId);
  });
  sheet.root.addEventListener("pointermove", (event) => {
    if (!start) return;
    const [[x0, y0], [x, y]] = [start, pointerOn(sheet, event)];
    sheet.dragged = Math.hypot(x - x0, y - y0) > LEAST_DRAG;
    band.setAttribute("d", drawsBox() ? `M${x0} ${y0}H${x}V${y}H${x0}z` : `M${x0} ${y0}L${x} ${y}`);
  });
  const finish = (event) => {
    const ends = [start, pointerOn(sheet, event)];
    start = null;
    band.setAttribute("d", "");
    if (!sheet.dragged || !ends[0] || event.type !== "pointerup") return;
    const held = (value, low, high) => Math.max(low, Math.min(high, value));
    const place = ([x, y]) => [
      panel.x.invert(held(x, panel.left, panel.right)),
      panel.y.invert(held(y, panel.top, panel.bottom)),
    ];
    done(...ends.map(place));
  };
  for (const type of ["pointerup", "pointercancel"]) sheet.root.addEventListener(type, finish);
}

export function drawMap(sheet, { data, method, rows }, { box, section, drawsBox, dragged }) {
  const classes = CLASSES.map((name, i) => ({
    name,
    colour: VIRIDIS[i],
    shape: "circle",
    places: [],
  }));
  const none = { name: "no depth", colour: GREY, shape: "cross", places: [] };
  const [panel, west] = framed(sheet, box);
  const places = rows.map((row) => [eastOf(west, data.longitude[row]), data.latitude[row]]);
  rows.forEach((row, i) => {
    const depthKm = shownDepthKm(data, method, row);
    (Number.isNaN(depthKm) ? none : classes[classOf(depthKm, BOUNDS_KM)]).places.push(places[i]);
  });
  const { size } = crowding(rows.length);
  for (const one of [none, ...classes]) {
    panel.points(one.places, { ...one, size: size * 1.3, edge: size > 1 && INK });
  }
  if (section) {
    const turn = eastOf(west, section.ends[0][0]) - section.ends[0][0];
    const shifted = (line) => line.map(([x, y]) => [x + turn, y]);
    panel.line(shifted(section.outline), { colour: VERMILION, width: 2 });
    panel.pixels(shifted(section.ends)).forEach(([x, y], i) => {
      panel.add(label(x, y + 5, "AB"[i], { "font-weight": 700, "font-size": 15 }));
    });
  }
  const whose = method ? `${method.name} depth, km:` : "Catalog depth, km:";
  sheet.legend([{ name: whose }, ...classes, none.places.length && none]);
  const sources = method ? [method] : data.catalogs;
  explain(sheet, panel.pixels(places), (i) => data.describe(rows[i], ...sources));
  onDrag(sheet, panel, drawsBox, dragged);
}
