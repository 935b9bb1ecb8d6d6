// The queue, from the pushes; the history, a page at a time from the API; and the orders that repeat.

import { call, Refusal } from "../api.js";
import { notify } from "../commands.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { icon } from "../icons.js";
import { askToCancel } from "../job-actions.js";
import { isOpen } from "../jobs.js";
import { recurringOrders, recurringRow } from "../order/recurring.js";
import { Remote } from "../remote.js";
import { raiseShield } from "../shield.js";
import { changing, entries, entry } from "../store.js";
import { errorNote, pager, segments } from "../widgets.js";
import { filter, filterQuery, filterView, isFiltered, narrowed } from "./job-filter.js";
import { jobRow } from "./job-row.js";

const PAGE = 15;
const STATES = { queue: ["queued", "active"], history: ["delivered", "cancelled", "failed"] };
const history = new Remote();
const selected = new Set();
let tab = "queue";
let offset = 0;

export function jobsView() {
  const open = entries("job").filter(isOpen);
  const tabs = [
    ["queue", ["Queue", h("span.count.plain", null, open.length)]],
    ["history", "History"],
    ["repeating", "Repeating"],
  ];
  const content = { queue: () => queueView(open), history: historyView, repeating: repeatingView }[tab];
  return h(
    "section.card.jobs",
    { "aria-label": "Jobs" },
    h(
      "header.card-head",
      null,
      h("h2.grow", null, "Jobs"),
      tab in STATES && h("button.small", { onclick: () => download(open) }, icon("download"), "Export CSV"),
      segments("Jobs shown", tabs, tab, chooseTab),
    ),
    tab in STATES && filterView(STATES[tab], () => (offset = 0)),
    content(),
  );
}

function chooseTab(name) {
  tab = name;
  offset = 0;
  filter.state = "";
}

const queued = (open) =>
  narrowed(open).sort((a, b) => (a.state === "queued") - (b.state === "queued") || a.submitted_utc - b.submitted_utc);

const historyQuery = () => `${filterQuery(STATES.history)}&order=newest`;

function queueView(open) {
  const jobs = queued(open);
  // Only what the filter shows stays selected, so that nothing unseen is cancelled.
  const shown = new Set(jobs.map((job) => job.id));
  for (const id of selected) if (!shown.has(id)) selected.delete(id);
  keepWithin(jobs.length);
  if (!jobs.length) return nothing("Nothing is waiting.");
  const rows = jobs.slice(offset, offset + PAGE).map((job) => jobRow(job, checkbox(`Select ${job.id}`, [job])));
  return [selectionBar(jobs), table("Arrives in", rows), pages(jobs.length)];
}

function historyView() {
  const path = `jobs?${historyQuery()}&offset=${offset}&limit=${PAGE}`;
  const { jobs, total } = history.get(path, entry("totals")) ?? {};
  if (!jobs) return errorNote(history.error) || h("p.empty", null, "Loading…");
  keepWithin(total);
  const rows = jobs.map((job) => jobRow(job, null));
  return [errorNote(history.error), total ? [table("Took", rows), pages(total)] : nothing("No job has finished yet.")];
}

function repeatingView() {
  const rows = recurringOrders().map((order) => recurringRow(order, true));
  return rows.length ? h("div.repeating", null, rows) : h("p.empty", null, "No order repeats.");
}

function keepWithin(total) {
  if (offset >= total) offset = Math.max(Math.ceil(total / PAGE) - 1, 0) * PAGE;
}

const pages = (total) => pager(offset, PAGE, total, (next) => (offset = next));

const nothing = (text) => h("p.empty", null, isFiltered() ? "No job matches." : text);

function checkbox(name, jobs) {
  const onchange = changing(({ target }) => {
    for (const { id } of jobs) {
      if (target.checked) selected.add(id);
      else selected.delete(id);
    }
  });
  const checked = jobs.every((job) => selected.has(job.id));
  return h("input", { type: "checkbox", "aria-label": name, checked, onchange });
}

function selectionBar(jobs) {
  const chosen = jobs.filter((job) => selected.has(job.id));
  return h(
    "div.selection",
    null,
    h("label", null, checkbox(null, jobs), `Select all ${jobs.length}`),
    chosen.length > 0 &&
      h("button.small.danger", { onclick: () => askToCancel(chosen) }, `Cancel ${count(chosen.length, "job")}`),
  );
}

function table(timeHead, rows) {
  const heads = ["Job", "To", "Robot", "State", "Ordered", timeHead, h("span.unseen", null, "Actions")];
  const cells = heads.map((head) => h("th", null, head));
  return h("table", null, h("thead", null, h("tr", null, cells)), h("tbody", null, rows));
}

/** Every page of what the table shows. */
function exported(open) {
  if (tab === "history") return call("GET", `jobs.csv?${historyQuery()}`);
  const ids = queued(open).map((job) => job.id);
  if (!ids.length) throw new Refusal(422, "the table has no job to export");
  return call("POST", "jobs.csv", { ids });
}

// A plain link could not carry the token.
async function download(open) {
  raiseShield();
  try {
    const href = URL.createObjectURL(await exported(open));
    Object.assign(document.createElement("a"), { href, download: "jobs.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (refusal) {
    notify(refusal.message, true);
  }
}
