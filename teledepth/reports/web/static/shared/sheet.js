// A figure's drawing: an SVG that needs no style sheet, and grows down as parts are added.

import { INK } from "./colours.js";
import { svg } from "./dom.js";
import { box, label, stroked, symbols } from "./marks.js";
import { Panel } from "./panel.js";

const LETTER_WIDTH = 6.1;
let clips = 0;

function swatch(x, y, entry) {
  if (entry.shape) return symbols([[x + 9, y]], { size: 3.5, ...entry, opacity: 1 });
  if (entry.band) return box(x, y - 5, 18, 10, { fill: entry.colour, opacity: entry.opacity });
  return stroked(`M${x} ${y}h18`, entry);
}

export class Sheet {
  constructor(width) {
    this.width = width;
    this.height = 2;
    this.root = svg("svg", {
      "font-family": "Helvetica, Arial, sans-serif",
      "font-size": 12,
      fill: INK,
      role: "img",
    });
  }

  add(...elements) {
    this.root.append(...elements);
  }

  /** Reserve a strip of this height, and give its top. */
  take(height) {
    this.height += height;
    return this.height - height;
  }

  /** A group that shows only what lies within a shape. */
  clipped(shape) {
    const id = `clip${clips++}`;
    const group = svg("g", { "clip-path": `url(#${id})` });
    this.add(svg("clipPath", { id }, shape), group);
    return group;
  }

  /** Each entry is a style with a `name`, or a name alone. Rows wrap. */
  legend(entries) {
    let [x, y] = [Infinity, 0];
    for (const entry of entries.filter(Boolean)) {
      const indent = entry.colour ? 22 : 0;
      const width = indent + entry.name.length * LETTER_WIDTH + 10;
      if (x + width > this.width + 8) [x, y] = [2, this.take(17) + 9];
      if (indent) this.add(swatch(x, y, entry));
      this.add(label(x + indent, y + 4, entry.name, { "text-anchor": "start" }));
      x += width;
    }
  }

  panel(options) {
    return new Panel(this, options);
  }

  finished(title) {
    if ("synthetic" in document.body.dataset) {
      const style = { "text-anchor": "end", "font-size": 9, opacity: 0.7 };
      this.add(label(this.width - 2, this.take(12) + 10, "SYNTHETIC DATA", style));
    }
    const [width, height] = [this.width, Math.ceil(this.height + 2)];
    const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, "aria-label": title };
    for (const [name, value] of Object.entries(attributes)) this.root.setAttribute(name, value);
    this.root.prepend(box(0, 0, width, height, { fill: "#fff" }));
    return this.root;
  }
}
