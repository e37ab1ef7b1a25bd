// The figures of the surface-wave method, after Zhang & Kanamori (1988).

import { BLUE, GREY, INK, VERMILION } from "../shared/colours.js";
import { fixed } from "../shared/format.js";
import { explain } from "../shared/pointing.js";
import { extent, multiples } from "../shared/scales.js";
import { modulo } from "../shared/sphere.js";
import { curvesFigure } from "./depth_plots.js";

const AZIMUTH = { domain: [0, 360], ticks: [0, 90, 180, 270, 360] };
const PHASES = ["−π", "−π/2", "0", "π/2", "π", "3π/2"];
const OBSERVED = { name: "observed", colour: BLUE, shape: "circle", size: 2.6 };
const PREDICTED = { name: "predicted", colour: VERMILION, shape: "cross", size: 2.4 };

export function tTest(event, solution) {
  const limit = solution.details.paper?.t_limit;
  const ends = [solution.paper_low_km, solution.paper_high_km];
  if (!Number.isFinite(limit) || !ends.every(Number.isFinite)) return null;
  const interval = {
    name: `t test: ${ends.map((km) => fixed(km)).join(" to ")} km`,
    colour: INK,
    width: 4,
  };
  return curvesFigure(event, solution, {
    name: "t-test",
    title: "The t test",
    caption: `The paper's two-step inversion: depths where t is below ${fixed(limit, 2)} fit no worse than its best (one-sided, 90%).`,
    label: "Student's t (no unit)",
    lines: { t_statistic: {} },
    more: ends,
    keys: [interval],
    mark: {
      levels: [limit],
      draw: (panel) =>
        panel.line(
          ends.map((km) => [km, limit]),
          interval,
        ),
    },
  });
}

/** `letter` begins the names of its trains. Phases start at `cut` × π, where few of them lie. */
const radiation =
  (wave, letter, cut) =>
  (event, { details: { spectra } }) => {
    const trains = [...(spectra?.train?.keys() ?? [])].filter(
      (i) => spectra.train[i][0] === letter,
    );
    if (!trains.length) return null;
    const names = [...new Set(trains.map((i) => spectra.train[i]))].sort();
    return {
      name: wave.toLowerCase(),
      title: `${wave} waves`,
      caption: `Source spectra of ${trains.length} trains (${names.join(", ")}) against the azimuth at which each left. Amplitudes are relative to a typical one. Phase means little near a node.`,
      choices: spectra.period_s.map((period) => `${fixed(period, 0)} s`),
      choice: Math.floor(spectra.period_s.length / 2),
      draw(sheet, period) {
        const places = (name, turned = (value) => value) =>
          trains.map((i) => [spectra.azimuth_deg[i], turned(spectra[name][period][i] ?? NaN)]);
        const compare = (panel, observed, predicted, farthest) => {
          const links = observed.map((place, i) => [place, predicted[i]]);
          const short = links.filter(([a, b]) => Math.abs(a[1] - b[1]) < farthest);
          panel.lines(short, { colour: GREY, width: 0.7, opacity: 0.6 });
          panel.points(predicted, PREDICTED);
          panel.points(observed, OBSERVED);
          return panel.pixels(observed);
        };
        const amplitudes = [places("observed_amplitude"), places("predicted_amplitude")];
        const highest = extent(amplitudes.flat().map(([, value]) => value))[1];
        const upper = sheet.panel({
          x: AZIMUTH,
          y: { domain: [0, 1.08 * highest], label: "Amplitude (relative)" },
          height: 125,
        });

        const turned = (radians) => modulo(radians / Math.PI - cut, 2) + cut;
        const lower = sheet.panel({
          x: { ...AZIMUTH, label: "Azimuth, degrees from north" },
          y: {
            domain: [cut - 0.08, cut + 2.08],
            ticks: multiples(0.5, [cut, cut + 2]),
            format: (tick) => PHASES[2 * tick + 2],
            label: "Phase, radians",
          },
          height: 110,
        });
        const phases = [
          places("observed_phase_rad", turned),
          places("predicted_phase_rad", turned),
        ];
        const pixels = [
          ...compare(upper, ...amplitudes, Infinity),
          ...compare(lower, ...phases, 1),
        ];
        sheet.legend([
          { name: `Period ${fixed(spectra.period_s[period], 0)} s:` },
          OBSERVED,
          PREDICTED,
        ]);
        explain(sheet, pixels, (at) => {
          const i = trains[at % trains.length];
          return { text: `${spectra.station[i]} ${spectra.train[i]}` };
        });
      },
    };
  };

export const rayleighWaves = radiation("Rayleigh", "R", -0.5);
export const loveWaves = radiation("Love", "G", -1);
