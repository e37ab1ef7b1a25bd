// The lower focal hemisphere of a moment tensor, in equal area, with compression filled.

import { INK } from "../shared/colours.js";
import { svg } from "../shared/dom.js";
import { trace } from "../shared/marks.js";
import { RADIAN, modulo, polar } from "../shared/sphere.js";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** From (Mrr, Mtt, Mpp, Mrt, Mrp, Mtp) to a matrix in north, east, down. */
export const matrixOf = ([rr, tt, pp, rt, rp, tp]) => [
  [tt, -tp, rt],
  [-tp, pp, -rp],
  [rt, -rp, rr],
];

/** The matrix of slip on a plane (Aki & Richards 2002, box 4.4). */
export function doubleCouple(...degrees) {
  const [[sf, cf], [sd, cd], [sl, cl]] = degrees.map((a) => [
    Math.sin(a * RADIAN),
    Math.cos(a * RADIAN),
  ]);
  const normal = [-sd * sf, sd * cf, -cd];
  const slip = [cl * cf + cd * sl * sf, cl * sf - cd * sl * cf, -sl * sd];
  return normal.map((n, i) => slip.map((s, j) => n * s + slip[i] * normal[j]));
}

/** The principal axes with their values, ascending, by Jacobi's rotations. */
function principalAxes(matrix) {
  const axes = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const form = (a, b) =>
    dot(
      a,
      matrix.map((row) => dot(row, b)),
    );
  for (let turn = 0; turn < 24; turn++) {
    const [i, j] = [turn % 3, (turn + 1) % 3];
    const [a, b] = [axes[i], axes[j]];
    const angle = Math.atan((2 * form(a, b)) / (form(a, a) - form(b, b))) / 2 || 0;
    axes[i] = a.map((x, k) => x * Math.cos(angle) + b[k] * Math.sin(angle));
    axes[j] = a.map((x, k) => b[k] * Math.cos(angle) - x * Math.sin(angle));
  }
  return axes.map((axis) => ({ axis, value: form(axis, axis) })).sort((a, b) => a.value - b.value);
}

/** The distance from the centre of a ball of unit radius, for a ray's angle from straight down. */
export const equalArea = (takeoffDeg) => Math.SQRT2 * Math.sin((takeoffDeg * RADIAN) / 2);

const anglesOf = ([north, east, down]) => [
  Math.acos(Math.max(-1, Math.min(1, down))) / RADIAN,
  Math.atan2(east, north) / RADIAN,
];

/** One nodal cone as [takeoff, azimuth] pairs. Where it rises above the horizon it hugs the rim. */
function cone([lone, second, third], sign) {
  const outline = [];
  for (let step = 0; step <= 360; step += 2) {
    const [sine, cosine] = [Math.sin(step * RADIAN), Math.cos(step * RADIAN)];
    const across = Math.abs(second.value * cosine ** 2 + third.value * sine ** 2);
    const opening = Math.atan2(Math.sqrt(Math.abs(lone.value)), Math.sqrt(across));
    const aside = (k) => second.axis[k] * cosine + third.axis[k] * sine;
    const ray = lone.axis.map(
      (x, k) => sign * x * Math.cos(opening) + aside(k) * Math.sin(opening),
    );
    const [takeoff, azimuth] = anglesOf(ray);
    const last = outline.at(-1)?.[1] ?? azimuth;
    const turn = modulo(azimuth - last + 180, 360) - 180;
    for (let part = 5; takeoff > 90 && part < Math.abs(turn); part += 5) {
      outline.push([96, last + Math.sign(turn) * part]);
    }
    outline.push([Math.min(takeoff, 96), azimuth]);
  }
  return outline;
}

/** A cone that holds the zenith comes out inside out, so the fill is checked on the T axis. */
export function beachball(sheet, matrix, centre, radius, colour) {
  const axes = principalAxes(matrix);
  const pixel = ([takeoff, azimuth]) => polar(centre, radius * equalArea(takeoff), azimuth);
  const ordered = axes[1].value > 0 ? axes : [...axes].reverse();
  const hasNodes = axes[0].value < 0 && axes[2].value > 0;
  let d = hasNodes
    ? [1, -1].map((sign) => `${trace(cone(ordered, sign).map(pixel))}z`).join("")
    : "";
  const tension = axes[2].axis.map((x) => (axes[2].axis[2] < 0 ? -x : x));
  const context = document.createElement("canvas").getContext("2d");
  const isFilled = context.isPointInPath(new Path2D(d), ...pixel(anglesOf(tension)), "evenodd");
  const [cx, cy] = centre;
  if (isFilled !== axes[2].value > 0) {
    d += `M${cx - 2 * radius} ${cy - 2 * radius}h${4 * radius}v${4 * radius}h${-4 * radius}z`;
  }
  const disc = (more) => svg("circle", { cx, cy, r: radius, ...more });
  const lobes = svg("path", { d, fill: colour, "fill-rule": "evenodd", class: "compression" });
  sheet.clipped(disc()).append(lobes);
  sheet.add(disc({ fill: "none", stroke: INK }));
}
