// A pair of axes, and drawing on them in the data's own units.

import { GREY, RULE } from "./colours.js";
import { svg } from "./dom.js";
import { plain } from "./format.js";
import { box, label, stroked, symbols, trace } from "./marks.js";
import { scale } from "./scales.js";

export const zipped = (xs, ys) => Array.from(xs, (x, i) => [x, ys[i]]);

export class Panel {
  /** An axis is {domain, label, ticks, format, root}. `y` runs from the bottom to the top. */
  constructor(sheet, { x, y, height = 200, left = 48, right = sheet.width - 12 }) {
    const top = sheet.take(height + (x.label ? 46 : 26)) + 7;
    const bottom = top + height;
    Object.assign(this, { sheet, left, right, top, bottom });
    this.x = scale(x, [left, right], 48);
    this.y = scale(y, [bottom, top], 30);
    const [xs, ys] = [this.x.ticks.map(this.x), this.y.ticks.map(this.y)];
    const grid = [
      ...xs.map((at) =>
        trace([
          [at, top],
          [at, bottom],
        ]),
      ),
      ...ys.map((at) =>
        trace([
          [left, at],
          [right, at],
        ]),
      ),
    ];
    sheet.add(stroked(grid.join(""), { colour: RULE, width: 1 }));
    this.inside = sheet.clipped(box(left, top, right - left, height));
    sheet.add(
      box(left, top, right - left, height, { fill: "none", stroke: GREY }),
      ...this.x.ticks.map((tick, i) => label(xs[i], bottom + 15, (x.format ?? plain)(tick))),
      ...this.y.ticks.map((tick, i) =>
        label(left - 5, ys[i] + 4, (y.format ?? plain)(tick), { "text-anchor": "end" }),
      ),
    );
    if (x.label) sheet.add(label((left + right) / 2, bottom + 32, x.label));
    if (y.label) sheet.add(label(-(top + bottom) / 2, 11, y.label, { transform: "rotate(-90)" }));
  }

  pixels(places) {
    return places.map(([x, y]) => [this.x(x ?? NaN), this.y(y ?? NaN)]);
  }

  add(...elements) {
    this.inside.append(...elements);
  }

  points(places, style) {
    this.add(symbols(this.pixels(places), style));
  }

  line(places, style) {
    this.lines([places], style);
  }

  lines(lines, style) {
    const paths = new Set(lines.map((places) => trace(this.pixels(places))));
    this.add(stroked([...paths].join(""), style));
  }

  /** Filled from a curve down to `base`. */
  area(places, base, { colour, opacity }) {
    const outline = [[places[0][0], base], ...places, [places.at(-1)[0], base]];
    this.add(svg("path", { d: `${trace(this.pixels(outline))}z`, fill: colour, opacity }));
  }

  upright(x, style) {
    this.add(
      stroked(
        trace([
          [this.x(x), this.top],
          [this.x(x), this.bottom],
        ]),
        style,
      ),
    );
  }

  level(y, style) {
    this.add(
      stroked(
        trace([
          [this.left, this.y(y)],
          [this.right, this.y(y)],
        ]),
        style,
      ),
    );
  }

  /** A rectangle; without `ys`, of the panel's whole height. */
  band(xs, { colour, opacity }, ys) {
    const [left, right] = xs.map(this.x);
    const [bottom, top] = ys?.map(this.y) ?? [this.bottom, this.top];
    this.add(box(left, top, Math.max(right - left, 1), bottom - top, { fill: colour, opacity }));
  }
}
