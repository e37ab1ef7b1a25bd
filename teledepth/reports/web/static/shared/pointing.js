// Saying what is under the pointer.

import { html } from "./dom.js";

const REACH = 12;
const tip = document.body.appendChild(html("div", { class: "tip", hidden: true }));
addEventListener("scroll", () => (tip.hidden = true), { passive: true });

/** The pointer's place in a sheet's own pixels. */
export function pointerOn(sheet, event) {
  const { left, top, width } = sheet.root.getBoundingClientRect();
  const zoom = sheet.width / width;
  return [(event.clientX - left) * zoom, (event.clientY - top) * zoom];
}

/** `describe(i)` gives {text, href} for the i-th of the places; a click follows the `href`. */
export function explain(sheet, places, describe) {
  const nearest = (event) => {
    const [x, y] = pointerOn(sheet, event);
    let [best, least] = [-1, REACH ** 2];
    places.forEach((place, i) => {
      const squared = (place[0] - x) ** 2 + (place[1] - y) ** 2;
      if (squared <= least) [best, least] = [i, squared];
    });
    return best < 0 ? null : describe(best);
  };
  sheet.root.addEventListener("pointermove", (event) => {
    const found = event.buttons ? null : nearest(event);
    tip.hidden = !found;
    sheet.root.style.cursor = found?.href ? "pointer" : "";
    if (!found) return;
    tip.textContent = found.text;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - 290))}px`;
    tip.style.top = `${event.clientY + 14}px`;
  });
  sheet.root.addEventListener("pointerleave", () => (tip.hidden = true));
  sheet.root.addEventListener("click", (event) => {
    const href = sheet.dragged ? null : nearest(event)?.href;
    if (href) location.href = href;
  });
}
