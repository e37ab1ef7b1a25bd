// The slopes read as directivity alone, as Warren & Shearer (2005) read those of Jalisco.

import { VERMILION, VIRIDIS, classOf } from "../shared/colours.js";
import { fixed } from "../shared/format.js";

const BOUNDS = [0.5, 0.6, 0.7, 0.8, 0.9];

export function directivity(event, { details, flags }) {
  const found = details.directivity_alone;
  if (!found?.grid_relative_misfit || !flags.includes("directive_rupture")) return null;
  const { grid_azimuth_deg: azimuths, grid_plunge_deg: plunges } = found;
  const [across, down] = [azimuths, plunges].map((grid) => (grid[1] - grid[0]) / 2);
  const names = [...BOUNDS.map((bound) => `< ${bound}`), "more"];
  const classes = names.map((name, i) => ({ name, colour: VIRIDIS.at(-1 - i), band: true }));
  return {
    name: "directivity",
    title: "Slopes as directivity alone",
    caption: `The misfit of a one-way rupture with no depth phases. The best (+) runs towards ${fixed(found.azimuth_deg, 0)}°.`,
    draw(sheet) {
      const panel = sheet.panel({
        x: {
          domain: [azimuths[0] - across, azimuths.at(-1) + across],
          ticks: [0, 90, 180, 270],
          label: "Azimuth of the rupture, degrees",
        },
        y: { domain: [plunges.at(-1) + down, plunges[0] - down], label: "Plunge, degrees down" },
      });
      found.grid_relative_misfit.forEach((row, j) =>
        row.forEach((misfit, i) => {
          const [xs, ys] = [
            [azimuths[i] - across, azimuths[i] + across],
            [plunges[j] + down, plunges[j] - down],
          ];
          panel.band(xs, classes[classOf(misfit, BOUNDS)], ys);
        }),
      );
      panel.points([[found.azimuth_deg, found.plunge_deg]], {
        shape: "plus",
        size: 8,
        colour: VERMILION,
      });
      sheet.legend([{ name: "Misfit over that of no pattern:" }, ...classes]);
    },
  };
}
