// Where the stations are, and what each channel did in a solution.

import { GREY, INK, RULE, methodColour } from "../shared/colours.js";
import { html, scrolling, svg } from "../shared/dom.js";
import { plain } from "../shared/format.js";
import { label, stroked, symbols, trace } from "../shared/marks.js";
import { explain } from "../shared/pointing.js";
import { extent } from "../shared/scales.js";
import { LAND_RINGS, arc, polar } from "../shared/sphere.js";

const NOT_MEASURES = ["seed_id", "used", "reason"];
const UNITS = { _deg: "degrees", _per_hz: "per Hz", _km: "km", _s: "s" };

/** A station counts as used if any of its channels is. */
function stationsOf(records) {
  const stations = new Map();
  for (const record of records.filter(({ distance_deg }) => distance_deg != null)) {
    const name = record.seed_id.split(".", 2).join(".");
    if (!stations.get(name)?.used) stations.set(name, record);
  }
  return [...stations.values()];
}

export function stationMap(event, solution) {
  const stations = stationsOf(solution.records);
  if (!stations.length) return null;
  const rimDeg = extent(stations.map(({ distance_deg }) => distance_deg))[1] > 105 ? 180 : 110;
  const groups = [
    { name: "refused", colour: GREY, shape: "cross", size: 3 },
    {
      name: "used",
      colour: methodColour(solution.method),
      shape: "triangle",
      size: 4,
      edge: "#fff",
    },
  ].map((style, used) => ({
    ...style,
    members: stations.filter((one) => one.used === Boolean(used)),
  }));
  return {
    name: "stations",
    title: solution.name,
    caption: "True distance and azimuth from the epicentre, north up.",
    draw(sheet) {
      const radius = Math.min(sheet.width / 2 - 4, 160);
      const [cx, cy] = [sheet.width / 2, sheet.take(2 * radius + 12) + radius + 6];
      const pixel = (distance, azimuth) => polar([cx, cy], (radius * distance) / rimDeg, azimuth);
      const circle = (r, stroke) => svg("circle", { cx, cy, r, fill: "none", stroke });
      const shore = (place) => {
        const [distance, azimuth] = arc([event.longitude, event.latitude], place);
        return distance < Math.min(rimDeg, 172) && place[1] > -89 ? pixel(distance, azimuth) : [];
      };
      const coasts = LAND_RINGS.filter((ring) => ring.length > 8).map((ring) =>
        trace(ring.map(shore)),
      );
      sheet.add(stroked(coasts.join(""), { colour: "#bdb9ae", width: 0.6 }), circle(radius, GREY));
      for (const ring of rimDeg > 110 ? [30, 90, 150] : [30, 60, 90]) {
        const r = (radius * ring) / rimDeg;
        sheet.add(circle(r, RULE), label(cx, cy + r + 3, `${ring}°`, { "font-size": 10 }));
      }
      const place = ({ distance_deg, azimuth_deg }) => pixel(distance_deg, azimuth_deg);
      for (const group of groups) sheet.add(symbols(group.members.map(place), group));
      sheet.add(symbols([[cx, cy]], { colour: INK, size: 3.5 }));
      sheet.legend(groups.map((g) => ({ ...g, name: `${g.members.length} ${g.name}` })).reverse());
      explain(sheet, stations.map(place), (i) => ({
        text: `${stations[i].seed_id}\n${stations[i].reason ?? "used"}`,
      }));
    },
  };
}

function heading(name) {
  const suffix = Object.keys(UNITS).find((end) => name.endsWith(end));
  const words = (suffix ? `${name.slice(0, -suffix.length)}, ${UNITS[suffix]}` : name).replaceAll(
    "_",
    " ",
  );
  return words[0].toUpperCase() + words.slice(1);
}

/** Whatever the method measured, by azimuth. The rows are made when it is first opened. */
export function channelTable({ records }) {
  const used = records
    .filter((record) => record.used)
    .sort((a, b) => a.azimuth_deg - b.azimuth_deg);
  if (!used.length) return "";
  const measures = new Set(["azimuth_deg", "distance_deg", "weight", ...used.flatMap(Object.keys)]);
  const names = [...measures].filter((name) => !NOT_MEASURES.includes(name));
  const shown = (value) =>
    [value]
      .flat()
      .map((one) => (Number.isFinite(one) ? plain(one) : one))
      .join(", ");
  const row = (first, tag, cells) =>
    html(
      "tr",
      {},
      html("th", {}, first),
      cells.map((text) => html(tag, { class: "number" }, text)),
    );
  const fill = ({ target }) => {
    if (target.children.length > 1) return;
    const table = scrolling(
      html("thead", {}, row("Channel", "th", names.map(heading))),
      html(
        "tbody",
        {},
        used.map((one) =>
          row(
            one.seed_id,
            "td",
            names.map((name) => shown(one[name])),
          ),
        ),
      ),
    );
    table.classList.add("long");
    target.append(table);
  };
  const summary = html("summary", {}, `${used.length} used: what was measured on each`);
  return html("details", { class: "refused", ontoggle: fill }, summary);
}
