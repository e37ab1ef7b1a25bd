// An earthquake's page. Each maker gives a figure, or null if the solution lacks its data.

import { figure } from "../shared/figure.js";
import { pageData, unpacked } from "../shared/unpack.js";
import { extentGrid, timeFunction, waterSearch, waveforms } from "./deconvolution.js";
import { misfit, overview } from "./depth_plots.js";
import { directivity } from "./directivity.js";
import { family, mechanisms } from "./mechanisms.js";
import { bootstrap, focalSpheres, paperMisfits, slopeFit } from "./slopes.js";
import { channelTable, stationMap } from "./stations.js";
import { loveWaves, rayleighWaves, tTest } from "./surface_waves.js";

const MAKERS = [
  ...[misfit, paperMisfits, bootstrap, focalSpheres, slopeFit, tTest, timeFunction, extentGrid],
  ...[mechanisms, rayleighWaves, loveWaves, family, waterSearch, directivity, waveforms],
];

/** Stored solutions outlive layouts: one that this script cannot draw costs only its figure. */
function show(parent, maker, event, solution) {
  try {
    const made = maker(event, solution);
    const prefix = solution ? `${solution.method}-` : "";
    if (made) figure(parent, { ...made, name: prefix + made.name });
  } catch (error) {
    console.warn("A figure was left out:", error);
  }
}

async function start() {
  const event = await unpacked(pageData());
  document.body.dataset.name = `event-${event.id}`;
  const find = (attribute, value) =>
    document.querySelector(`[data-${attribute}="${CSS.escape(value)}"]`);
  show(find("figures", "overview"), overview, event);
  for (const solution of event.solutions) {
    const parent = find("method", solution.method);
    for (const maker of parent ? MAKERS : []) show(parent, maker, event, solution);
    show(find("figures", "stations"), stationMap, event, solution);
    find("channels", solution.method)?.append(channelTable(solution));
  }
  document.body.ariaBusy = "false";
}

start();
