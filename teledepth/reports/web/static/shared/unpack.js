// Reading the data inside the page. packing.py is the other end.

export const pageData = () => JSON.parse(document.getElementById("data").textContent);

async function inflated(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export async function unpacked(base64) {
  return JSON.parse(new TextDecoder().decode(await inflated(base64)));
}

/** An array of labels, or of numbers with NaN where there is none. */
async function column({ length, perUnit, rising, planes, labels }) {
  const bytes = await inflated(planes);
  const values = new Float64Array(length);
  for (let i = 0, last = 0; i < length; i++) {
    let code = 0;
    for (let at = bytes.length - length + i; at >= 0; at -= length) code = code * 256 + bytes[at];
    const whole = code ? (code % 2 ? code - 1 : -code) / 2 : NaN;
    last = rising ? last + whole : whole;
    values[i] = last / perUnit;
  }
  const known = labels && (await unpacked(labels));
  return known ? Array.from(values, (number) => known[number]) : values;
}

export async function columns(packed) {
  const named = Object.entries(packed).map(async ([name, one]) => [name, await column(one)]);
  return Object.fromEntries(await Promise.all(named));
}
