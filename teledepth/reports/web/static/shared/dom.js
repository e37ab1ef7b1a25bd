// Making elements. Text is always given as text, never as markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** `options` are [value, text] pairs. */
export function menu(attributes, options, chosen) {
  const option = ([value, text]) => html("option", { value, selected: value === chosen }, text);
  return html("select", attributes, options.map(option));
}

export const button = (text, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, text);

export const scrolling = (...rows) => html("div", { class: "scroll" }, html("table", {}, rows));

/** Lets the page answer the reader before the work goes on. */
export const breathe = () => new Promise((resolve) => setTimeout(resolve));

export function download(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
