// The front page: whenever a filter or a choice changes, draw again the parts that depend on it.

import { breathe } from "../shared/dom.js";
import { showBreakdown } from "./breakdown.js";
import { showComparison } from "./comparison.js";
import { loadData } from "./data.js";
import { filterBar } from "./filters.js";
import { showGeography } from "./geography.js";
import { selectRows } from "./selection.js";
import { showTable } from "./table.js";

// Each part, and the choices that concern it alone.
const PARTS = [
  { id: "table", show: showTable, own: ["sort"] },
  { id: "pairs", show: showComparison, own: [] },
  { id: "breakdown", show: showBreakdown, own: ["by"] },
  { id: "geography", show: showGeography, own: ["section", "reach", "before"] },
];

async function start(form) {
  const data = await loadData();
  const stale = new Set(PARTS);
  const state = filterBar(form, data, (changed) => {
    for (const name of changed) {
      const owner = PARTS.find(({ own }) => own.includes(name));
      for (const part of owner ? [owner] : PARTS) stale.add(part);
    }
    refresh();
  });

  /** A change that comes meanwhile is taken up by the loop that is already running. */
  async function refresh() {
    if (document.body.ariaBusy === "true") return;
    document.body.ariaBusy = "true";
    for (let part; (part = PARTS.find((one) => stale.has(one))); await breathe()) {
      stale.delete(part);
      const method = data.methods.find(({ key }) => key === state.method) ?? null;
      const parent = document.getElementById(part.id);
      parent.style.minHeight = `${parent.offsetHeight}px`; // or the page would jump meanwhile
      await part.show(parent, { data, state, method, rows: selectRows(data, state, method) });
      parent.style.minHeight = "";
    }
    document.body.ariaBusy = "false";
  }
  await refresh();
}

const form = document.getElementById("filters");
if (form) start(form);
else document.body.ariaBusy = "false";
