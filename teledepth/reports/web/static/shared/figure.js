// A figure on the page: its title, its drawing at the width that it is given, and saving it.

import { button, download, html, menu, svg } from "./dom.js";
import { Sheet } from "./sheet.js";

const redraws = new WeakMap();
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.isConnected) requestAnimationFrame(redraws.get(target));
    else resizing.unobserve(target);
  }
});

function save(drawing, name, title, caption) {
  const copy = drawing.cloneNode(true);
  copy.prepend(svg("title", {}, title), svg("desc", {}, caption));
  const text = new XMLSerializer().serializeToString(copy);
  download(`${name}.svg`, "image/svg+xml", `<?xml version="1.0" encoding="UTF-8"?>\n${text}\n`);
}

/**
 * `draw(sheet, choice)` fills a sheet. `choices` are the texts of a menu beside the title, and
 * `choice` is the number of the one chosen.
 */
export function figure(parent, { name, title, caption, draw, wide, choices, choice = 0 }) {
  const holder = html("div");
  let drawnWidth = 0;
  const redraw = (always) => {
    const width = holder.clientWidth;
    if (!width || (width === drawnWidth && always !== true)) return;
    const sheet = new Sheet((drawnWidth = width));
    draw(sheet, choice);
    holder.replaceChildren(sheet.finished(title));
  };
  const onchange = ({ target }) => {
    choice = Number(target.value);
    redraw(true);
  };
  const fileName = [document.body.dataset.name, name].filter(Boolean).join("-");
  const heading = html(
    "div",
    { class: "title" },
    html("strong", {}, title),
    choices && menu({ onchange, "aria-label": title }, [...choices.entries()], choice),
    button("Save SVG", () => save(holder.firstChild, fileName, title, caption)),
  );
  const attributes = { "data-figure": name, class: wide && "wide" };
  const element = html("figure", attributes, heading, holder, html("figcaption", {}, caption));
  parent.append(element);
  try {
    redraw();
  } catch (error) {
    element.remove();
    throw error;
  }
  redraws.set(holder, redraw);
  resizing.observe(holder);
}
