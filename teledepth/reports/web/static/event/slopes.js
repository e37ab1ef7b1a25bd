// The figures of the spectral-slope method, after Warren & Shearer (2005).

import { BLUE, GREY, INK, RULE, VERMILION } from "../shared/colours.js";
import { svg } from "../shared/dom.js";
import { fixed } from "../shared/format.js";
import { label, symbols } from "../shared/marks.js";
import { explain } from "../shared/pointing.js";
import { extent, multiples, padded, roundStep } from "../shared/scales.js";
import { polar } from "../shared/sphere.js";
import { equalArea } from "./beachball.js";
import { catalogKeys, curvesFigure, depthPanel, intervalKey, nearbyKm } from "./depth_plots.js";

const CRITERIA = { l1: "L1", l2: "L2", correlation: "correlation" };
const SLOPES = { Observed: "observed_slope_per_hz", Predicted: "predicted_slope_per_hz" };
const RICHER = { name: "above the mean", colour: VERMILION, shape: "plus" };
const POORER = { name: "below the mean", colour: BLUE, shape: "circle", open: true };

const measured = ({ records }) =>
  records.filter((record) => Object.values(SLOPES).every((name) => Number.isFinite(record[name])));

export const paperMisfits = (event, solution) =>
  curvesFigure(event, solution, {
    name: "criteria",
    title: "L1 and L2 misfits",
    caption:
      "The paper's own, for a point source with the mechanism as given. The bootstrap resamples these.",
    label: "Misfit, log₁₀ amplitude per Hz",
    lines: { l1: { name: "L1" }, l2: { name: "L2", colour: INK, dash: "4 2", width: 1.5 } },
  });

export function bootstrap(event, solution) {
  const resampled = solution.details.bootstrap_km ?? {};
  const names = Object.keys(resampled).filter((name) => resampled[name].length);
  if (!names.length) return null;
  return {
    name: "bootstrap",
    title: "Bootstrap",
    caption: `The best depths of ${resampled[names[0]].length} resamplings of the stations. Separate clusters are separate candidates.`,
    choices: names.map((name) => CRITERIA[name] ?? name),
    draw(sheet, choice) {
      const depthsKm = resampled[names[choice]];
      const domain = nearbyKm(event, [solution], depthsKm);
      const stepKm = Math.max(2, roundStep((domain[1] - domain[0]) / 80));
      const shares = new Map();
      for (const bin of depthsKm.map((km) => Math.floor(km / stepKm))) {
        shares.set(bin, (shares.get(bin) ?? 0) + 100 / depthsKm.length);
      }
      const y = {
        domain: [0, 1.08 * extent(shares.values())[1]],
        label: `Resamplings per ${stepKm} km, %`,
      };
      const panel = depthPanel(sheet, event, solution, domain, y);
      for (const [bin, share] of shares) {
        const ends = [bin + 0.06, bin + 0.94].map((edge) => edge * stepKm);
        panel.band(ends, { colour: VERMILION, opacity: 0.85 }, [0, share]);
      }
      sheet.legend([intervalKey(solution), ...catalogKeys(event)]);
    },
  };
}

export function focalSpheres(event, solution) {
  const records = measured(solution).filter(({ takeoff_deg }) => takeoff_deg > 0);
  if (!records.length) return null;
  const rimDeg =
    10 * Math.ceil(extent(records.map(({ takeoff_deg }) => takeoff_deg))[1] / 10 + 0.2);
  const sizes = Object.values(SLOPES).flatMap((name) => records.map((one) => Math.abs(one[name])));
  const largest = extent(sizes)[1] || 1;
  return {
    name: "focal-spheres",
    title: "Slopes on the focal sphere",
    caption: `The lower hemisphere out to a take-off angle of ${rimDeg}°, north up, with a ring every 10°. At the right depth the two patterns match.`,
    draw(sheet) {
      const radius = Math.min(sheet.width / 4 - 5, 120);
      const y = sheet.take(2 * radius + 32) + radius + 24;
      const reach = (takeoffDeg) => (radius * equalArea(takeoffDeg)) / equalArea(rimDeg);
      const places = Object.entries(SLOPES).flatMap(([title, name], side) => {
        const centre = [(0.25 + side / 2) * sheet.width, y];
        sheet.add(label(centre[0], y - radius - 8, title));
        for (const ring of multiples(10, [10, rimDeg])) {
          const stroke = ring === rimDeg ? GREY : RULE;
          sheet.add(svg("circle", { cx: centre[0], cy: y, r: reach(ring), fill: "none", stroke }));
        }
        return records.map((record) => {
          const place = polar(centre, reach(record.takeoff_deg), record.azimuth_deg);
          const size = 1.6 + (7 * Math.abs(record[name])) / largest;
          sheet.add(symbols([place], { ...(record[name] > 0 ? RICHER : POORER), size }));
          return place;
        });
      });
      sheet.legend([
        RICHER,
        POORER,
        { name: `largest symbol: ${fixed(largest)} log₁₀ amplitude per Hz` },
      ]);
      explain(sheet, places, (i) => ({ text: records[i % records.length].seed_id }));
    },
  };
}

export function slopeFit(event, solution) {
  const records = measured(solution);
  if (!records.length) return null;
  const places = records.map((record) => [record[SLOPES.Predicted], record[SLOPES.Observed]]);
  const domain = padded(extent(places.flat()));
  return {
    name: "slope-fit",
    title: "Observed against predicted slopes",
    caption: "One point a station, with its standard error, after the mean slope is taken out.",
    draw(sheet) {
      const axis = (name) => ({ domain, label: `${name}, log₁₀ amplitude per Hz` });
      const panel = sheet.panel({ x: axis("Predicted"), y: axis("Observed") });
      panel.line(
        domain.map((value) => [value, value]),
        { colour: GREY, width: 1 },
      );
      const bars = places.map(([x, y], i) =>
        [-1, 1].map((side) => [x, y + side * records[i].slope_error_per_hz]),
      );
      panel.lines(bars, { colour: VERMILION, width: 1, opacity: 0.35 });
      panel.points(places, { colour: VERMILION, size: 2.5 });
      explain(sheet, panel.pixels(places), (i) => ({ text: records[i].seed_id }));
    },
  };
}
