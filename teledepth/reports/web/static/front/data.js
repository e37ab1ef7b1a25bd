// The report's depths, as columns with one place for each earthquake.

import { fixed } from "../shared/format.js";
import { columns, pageData } from "../shared/unpack.js";

/** A method's columns are stored only for the earthquakes that have a page. */
function spread(values, rows, length) {
  const all = Array.isArray(values)
    ? new Array(length).fill(null)
    : new Float64Array(length).fill(NaN);
  rows.forEach((row, i) => (all[row] = values[i]));
  return all;
}

/** Catalogs and methods are both "sources": {key, name, depthKm, ...}. */
export async function loadData() {
  const packed = pageData();
  const events = await columns(packed.events);
  const all = Array.from(events.id.keys());
  const withPage = all.filter((row) => events.hasPage[row]);
  const source = async (one) => ({ ...one, ...(await columns(one.columns)) });
  const catalogs = await Promise.all(packed.catalogs.map(source));
  const methods = await Promise.all(packed.methods.map(source));
  for (const method of methods) {
    for (const name of Object.keys(method.columns)) {
      method[name] = spread(method[name], withPage, all.length);
    }
    const end = (apartKm, sign) =>
      method.depthKm.map((depthKm, row) => Math.round(100 * (depthKm + sign * apartKm[row])) / 100);
    method.lowKm = end(method.aboveKm, -1);
    method.highKm = end(method.belowKm, 1);
    method.nSolved = withPage.filter((row) => Number.isFinite(method.depthKm[row])).length;
  }
  const date = (row) => new Date(events.minute[row] * 60000);
  const time = (row) => date(row).toISOString().slice(0, 16).replace("T", " ");
  const href = (row) => events.hasPage[row] > 0 && `events/${events.id[row]}.html`;
  return {
    ...events,
    ...{ all, withPage, catalogs, methods, flagWords: packed.flagWords, time, href },
    year: (row) => date(row).getUTCFullYear(),

    /** What the pointer says of an earthquake, with the depths of these sources. */
    describe(row, ...sources) {
      const depths = sources.map(({ name, depthKm }) => `${name} ${fixed(depthKm[row]) || "?"} km`);
      const size = fixed(events.magnitude[row]) || "?";
      const text = `${time(row)}, M ${size}\n${events.names[row][0]}\n${depths.join(", ")}`;
      return { text, href: href(row) };
    },
  };
}

/** What is compared with what: a method with each catalog, or else the catalogs in pairs. */
export function pairsOf({ catalogs }, method) {
  if (method) return catalogs.map((catalog) => [method, catalog]);
  return catalogs.flatMap((first, i) => catalogs.slice(i + 1).map((second) => [first, second]));
}
