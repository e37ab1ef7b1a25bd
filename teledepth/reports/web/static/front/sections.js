// Depth sections before and after: a catalog's depths above, and ours of the same earthquakes below.

import { BLUE, GREY, KINDS, VERMILION } from "../shared/colours.js";
import { crowding } from "../shared/marks.js";
import { explain } from "../shared/pointing.js";
import { depthAxis, downward, extent, padded } from "../shared/scales.js";
import { KM_PER_DEGREE, RADIAN, arc, destination } from "../shared/sphere.js";
import { degreeTicks, eastOf, latitudeName, longitudeName } from "./map.js";
import { fourNumbers } from "./selection.js";

const GRADES = {
  A: { colour: BLUE, shape: "circle" },
  B: { colour: BLUE, shape: "circle", open: true },
  C: { colour: VERMILION, shape: "cross" },
};

/** The swath along a great circle, from "LONGITUDE/LATITUDE/LONGITUDE/LATITUDE"; or null. */
export function sectionOf(text, reachKm) {
  const numbers = fourNumbers(text);
  if (!numbers) return null;
  const ends = [numbers.slice(0, 2), numbers.slice(2)];
  const [length, azimuth] = arc(...ends);
  if (length < 0.01) return null;
  ends[1] = destination(ends[0], length, azimuth);
  const side = (turn) =>
    Array.from({ length: 21 }, (_, i) => {
      const [here, ahead] = [0, 0.01].map((more) =>
        destination(ends[0], (i / 20) * length + more, azimuth),
      );
      return destination(here, reachKm / KM_PER_DEGREE, arc(here, ahead)[1] + turn);
    });
  const [left, right] = [side(-90), side(90)];
  return {
    ends,
    outline: [...left, ...right.reverse(), left[0]],
    lengthKm: length * KM_PER_DEGREE,

    /** The distance along it in km; NaN outside it. */
    along(place) {
      const [distance, towards] = arc(ends[0], place);
      const [d, turn] = [distance * RADIAN, (towards - azimuth) * RADIAN];
      const aside = Math.asin(Math.sin(d) * Math.sin(turn)) / RADIAN;
      const ahead = Math.atan2(Math.sin(d) * Math.cos(turn), Math.cos(d)) / RADIAN;
      const isInside = Math.abs(aside) * KM_PER_DEGREE <= reachKm && ahead >= 0 && ahead <= length;
      return isInside ? ahead * KM_PER_DEGREE : NaN;
    },
  };
}

/** The horizontal axis, and each row's place on it: without a section, the box's longer side. */
export function horizontal(data, rows, section, box) {
  if (section) {
    const axis = () => ({ domain: [0, section.lengthKm], label: "Distance from A towards B, km" });
    return [axis, (row) => section.along([data.longitude[row], data.latitude[row]])];
  }
  const isWide = box.east - box.west >= box.north - box.south;
  const at = (row) => (isWide ? eastOf(box.west, data.longitude[row]) : data.latitude[row]);
  const domain = padded(extent(rows.map(at)), 0.03, 0.5);
  const [label, format] = isWide ? ["Longitude", longitudeName] : ["Latitude", latitudeName];
  return [(width) => ({ domain, label, format, ticks: degreeTicks(domain, width) }), at];
}

export function drawSections(sheet, data, sources, rows, [axis, at]) {
  const depths = sources.map(({ depthKm }) => rows.map((row) => depthKm[row]));
  const xs = rows.map(at);
  const pixels = sources.flatMap((source, s) => {
    const [styles, classes] = source.grade ? [GRADES, source.grade] : [KINDS, source.kind];
    const present = Object.keys(styles).filter((name) => rows.some((row) => classes[row] === name));
    const when = sources[1]?.grade ? ["Before", "After"][s] : "";
    const key = (name) => ({ ...styles[name], name: source.grade ? `grade ${name}` : name });
    sheet.legend([{ name: `${when && `${when}: `}${source.name}` }, ...present.map(key)]);
    const y = downward(depthAxis("Depth", ...depths));
    const panel = sheet.panel({ x: axis(sheet.width - 60), y, height: 190 });
    if (source.lowKm && rows.length <= 500) {
      const bars = rows.map((row, i) =>
        [source.lowKm, source.highKm].map((km) => [xs[i], km[row]]),
      );
      panel.lines(bars, { colour: GREY, width: 1, opacity: 0.6 });
    }
    const places = xs.map((x, i) => [x, depths[s][i]]);
    for (const name of present) {
      const own = places.filter((_, i) => classes[rows[i]] === name);
      panel.points(own, { ...styles[name], ...crowding(rows.length) });
    }
    return panel.pixels(places);
  });
  explain(sheet, pixels, (i) => data.describe(rows[i % rows.length], ...sources));
}
