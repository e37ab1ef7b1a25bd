// Symbols and lines, in pixels. Each set is one path, so that many thousands stay quick.

import { INK } from "./colours.js";
import { svg } from "./dom.js";

const tenth = (pixels) => Math.round(pixels * 10) / 10;

const SHAPES = {
  circle: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`,
  square: (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  triangle: (r) => `m0 ${tenth(-1.3 * r)}l${tenth(1.2 * r)} ${2 * r}h${-2 * tenth(1.2 * r)}z`,
  diamond: (r) => `m0 ${-r - 1}l${r + 1} ${r + 1}l${-r - 1} ${r + 1}l${-r - 1} ${-r - 1}z`,
  cross: (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
  plus: (r) => `m${-r} 0h${2 * r}m${-r} ${-r}v${2 * r}`,
};

export const isPlace = ([x, y]) => Number.isFinite(x) && Number.isFinite(y);

/** Symbols at [x, y] places. Of those that fall on one pixel, one is drawn. */
export function symbols(places, { shape = "circle", size = 3, colour = INK, ...style }) {
  const outline = SHAPES[shape](tenth(size));
  const taken = new Set();
  let d = "";
  for (const place of places) {
    const pixel = Math.round(place[0]) * 8192 + Math.round(place[1]);
    if (!isPlace(place) || taken.has(pixel)) continue;
    taken.add(pixel);
    d += `M${tenth(place[0])} ${tenth(place[1])}${outline}`;
  }
  const hollow = (style.open && size > 1.5) || shape === "cross" || shape === "plus";
  return svg("path", {
    d,
    fill: hollow ? "none" : colour,
    stroke: hollow ? colour : style.edge,
    "stroke-width": hollow ? 1.2 : 0.5,
    opacity: style.opacity,
  });
}

/** Through the places, with a break at any that is missing. */
export function trace(places) {
  const step = (place, i) => {
    if (!isPlace(place)) return "";
    return `${i && isPlace(places[i - 1]) ? "L" : "M"}${tenth(place[0])} ${tenth(place[1])}`;
  };
  return places.map(step).join("");
}

export const stroked = (d, { colour = INK, width = 1.5, dash, opacity } = {}) =>
  svg("path", {
    d,
    fill: "none",
    stroke: colour,
    "stroke-width": width,
    "stroke-dasharray": dash,
    "stroke-linejoin": "round",
    opacity,
  });

export const box = (x, y, width, height, attributes) =>
  svg("rect", {
    x: tenth(x),
    y: tenth(y),
    width: tenth(width),
    height: tenth(height),
    ...attributes,
  });

export const label = (x, y, text, attributes = {}) =>
  svg("text", { x: tenth(x), y: tenth(y), "text-anchor": "middle", ...attributes }, text);

/** A symbol's radius and opacity when so many share a plot. */
export const crowding = (count) =>
  count > 3000 ? { size: 1, opacity: 0.7 } : { size: count > 200 ? 2 : 3.5, opacity: 0.9 };
