// From data to pixels, and where to put ticks.

/** The least and the greatest finite value. */
export function extent(...lists) {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (!Number.isFinite(value)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return low <= high ? [low, high] : [0, 1];
}

export function padded([low, high], share = 0.06, least = 0) {
  const margin = Math.max((high - low) * share, least) || Math.abs(low) * share || 1;
  return [low - margin, high + margin];
}

/** 1, 2 or 5 times a power of ten: the least such step that is not below `rough`. */
export function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

export function multiples(step, ends) {
  const [low, high] = extent(ends);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

const ROOT_TICKS_KM = [0, 700, 100, 300, 30, 500, 200, 10, 60];
const ROOT_OFFSET_KM = 10; // keeps depths above sea level on the scale

/** `axis` is {domain, root, ticks}; `spacing` is the least room for a tick's label, in pixels. */
export function scale({ domain, root, ticks }, [from, to], spacing) {
  const bent = root ? (value) => Math.sqrt(Math.max(value + ROOT_OFFSET_KM, 0)) : (value) => value;
  const [first, last] = domain.map(bent);
  const at = (value) => from + ((bent(value) - first) / (last - first)) * (to - from);
  at.invert = (pixel) => first + ((pixel - from) / (to - from)) * (last - first);
  const [low, high] = extent(domain);
  at.ticks = ticks ?? [];
  if (root) {
    for (const tick of ROOT_TICKS_KM.filter((value) => value >= low && value <= high)) {
      const isClear = (other) => Math.abs(at(other) - at(tick)) > 0.6 * spacing;
      if (at.ticks.every(isClear)) at.ticks.push(tick);
    }
  } else if (!ticks) {
    at.ticks = multiples(roundStep(((high - low) * spacing) / Math.abs(to - from)), domain);
  }
  return at;
}

/** From the surface down. With deep earthquakes, a square-root scale keeps the crust legible. */
export function depthAxis(name, ...depthsKm) {
  const [low, high] = extent(...depthsKm);
  const root = high > 250;
  return {
    domain: [Math.min(0, low), Math.max(20, high * 1.06)],
    root,
    label: `${name}, km${root ? " (square-root scale)" : ""}`,
  };
}

export const downward = (axis) => ({ ...axis, domain: [...axis.domain].reverse() });
