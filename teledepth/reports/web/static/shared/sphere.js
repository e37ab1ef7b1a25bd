// Geometry on a sphere, in degrees, and the land on it.

import land from "./land.json" with { type: "json" };

export const RADIAN = Math.PI / 180;
export const KM_PER_DEGREE = 111.19;

export const modulo = (value, period) => ((value % period) + period) % period;

/** Closed rings of [longitude, latitude]. One that crosses the date line runs on past 180. */
export const LAND_RINGS = land.rings.map((steps) => {
  const ring = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    ring.push([(x += steps[i]) / 20, (y += steps[i + 1]) / 20]);
  }
  return [...ring, ring[0]];
});

const sinCos = (degrees) => [Math.sin(degrees * RADIAN), Math.cos(degrees * RADIAN)];

/** [distance, azimuth] from one [longitude, latitude] to another. */
export function arc(from, to) {
  const [[s1, c1], [s2, c2], [sl, cl]] = [sinCos(from[1]), sinCos(to[1]), sinCos(to[0] - from[0])];
  const [east, north] = [c2 * sl, c1 * s2 - s1 * c2 * cl];
  const distance = Math.atan2(Math.hypot(east, north), s1 * s2 + c1 * c2 * cl);
  return [distance / RADIAN, Math.atan2(east, north) / RADIAN];
}

/** The [longitude, latitude] at a distance and azimuth from another. */
export function destination(from, distance, azimuth) {
  const [[s1, c1], [sd, cd], [sa, ca]] = [sinCos(from[1]), sinCos(distance), sinCos(azimuth)];
  const sine = s1 * cd + c1 * sd * ca;
  return [from[0] + Math.atan2(sa * sd * c1, cd - s1 * sine) / RADIAN, Math.asin(sine) / RADIAN];
}

/** The pixel at a radius from a centre, clockwise from the top. */
export function polar([x, y], radius, azimuth) {
  const [sine, cosine] = sinCos(azimuth);
  return [x + radius * sine, y - radius * cosine];
}
