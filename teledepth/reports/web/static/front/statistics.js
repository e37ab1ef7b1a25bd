// Bias and spread of the selected earthquakes. statistics.py computes the same for the summary.

import { signed, fixed } from "../shared/format.js";

const MAD_TO_SIGMA = 1.4826;
const LESS_AND_LESS_MEASURED = ["free", "unknown", "fixed", "copied"];

export function quantile(values, share) {
  const sorted = Float64Array.from(values).sort();
  const at = share * (sorted.length - 1);
  const below = sorted[Math.floor(at)];
  return below + (at % 1) * (sorted[Math.ceil(at)] - below);
}

/** The spread is the scaled median absolute deviation; one difference has none. */
export function summarise(differencesKm) {
  const n = differencesKm.length;
  const medianKm = quantile(differencesKm, 0.5);
  const deviations = differencesKm.map((value) => Math.abs(value - medianKm));
  return { n, medianKm, spreadKm: n > 1 ? MAD_TO_SIGMA * quantile(deviations, 0.5) : NaN };
}

export const inWords = ({ n, medianKm, spreadKm }) =>
  n > 1 ? `${signed(medianKm)} ± ${fixed(spreadKm)}` : signed(medianKm);

/** The rows that have both depths, and their differences, by the kind of catalog depth. */
export function differences([first, second], rows) {
  const byKind = new Map();
  for (const row of rows) {
    const differenceKm = first.depthKm[row] - second.depthKm[row];
    if (Number.isNaN(differenceKm)) continue;
    const rank = (source) => LESS_AND_LESS_MEASURED.indexOf(source.kind?.[row]);
    const kind = LESS_AND_LESS_MEASURED[Math.max(rank(first), rank(second))];
    if (!byKind.has(kind)) byKind.set(kind, { rows: [], km: [] });
    byKind.get(kind).rows.push(row);
    byKind.get(kind).km.push(differenceKm);
  }
  return byKind;
}
