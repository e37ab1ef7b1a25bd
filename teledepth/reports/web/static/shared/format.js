// Numbers as the pages write them.

/** Rounds as Python does, halves to even, so that a figure and a table never differ. */
export function fixed(value, digits = 1) {
  if (!Number.isFinite(value)) return "";
  const isHalf = Math.abs(value * 2 ** (digits + 1)) % 2 === 1;
  const unit = 10 ** digits;
  const text = (isHalf ? (2 * Math.round((value * unit) / 2)) / unit : value).toFixed(digits);
  return text.replace("-", Number(text) ? "−" : "");
}

export function signed(value) {
  const text = fixed(value);
  return Number(text) > 0 ? `+${text}` : text;
}

export const thousands = (number) => number.toLocaleString("en-US");

export const counted = (number, thing) => `${thousands(number)} ${thing}${number === 1 ? "" : "s"}`;

export const plain = (value) => String(Number(value.toPrecision(6))).replace("-", "−");
