// A day's figures, and past alerts.

import { h } from "../dom.js";
import { dayAtSite, label, span, timeOfDay } from "../format.js";
import { jobLink } from "../jobs.js";
import { Remote } from "../remote.js";
import { placeName } from "../site.js";
import { changing } from "../store.js";
import { errorNote, field, pager } from "../widgets.js";
import { plainWords } from "../wording.js";

const PAGE = 20;
const MOST_BARS = 8;
const REFRESH_MS = 5000;
const figures = new Remote();
const alerts = new Remote();
let day = "";
let offset = 0;

export function reportsView() {
  const moment = Math.floor(Date.now() / REFRESH_MS);
  const found = figures.get(day ? `figures?day=${day}` : "figures", moment);
  const picker = {
    type: "date",
    max: dayAtSite(),
    mounted: (input) => (input.value = day || dayAtSite()),
    onchange: changing((event) => {
      day = event.target.value;
      offset = 0;
    }),
  };
  return h(
    "div.sheet",
    null,
    h("header.sheet-head", null, h("h1.grow", null, "The day's figures"), field("Day", h("input", picker))),
    errorNote(figures.error),
    found && [
      tiles(found),
      h(
        "div.tallies",
        null,
        tally("Delivered, by product", found.by_product, (name) => label(name || "custom job")),
        tally("Delivered, by robot", found.by_robot, String),
        tally("Delivered, by place", found.by_place, placeName),
      ),
    ],
    alertList(alerts.get(`alerts?day=${day || dayAtSite()}&offset=${offset}&limit=${PAGE}`, moment)),
  );
}

function tiles(found) {
  const wait = (seconds) => (found.delivered && seconds !== null ? span(seconds) : "–");
  const values = [
    ["Ordered", found.ordered],
    ["Delivered", found.delivered],
    ["Still open", found.open],
    ["Cancelled", found.cancelled],
    ["Failed", found.failed],
    ["Late", found.late],
    ["Median wait", wait(found.median_wait)],
    ["95% waited under", wait(found.p95_wait)],
    ["Longest wait", wait(found.longest_wait)],
    ["Alerts", found.alerts],
  ];
  const tile = ([name, value]) => h("div.card", null, h("dt", null, name), h("dd.figure", null, value));
  return h("dl.tiles", null, values.map(tile));
}

function tally(title, rows, nameOf) {
  const sorted = [...rows].sort((a, b) => b.count - a.count);
  const rest = sorted.slice(MOST_BARS).reduce((sum, row) => sum + row.count, 0);
  const bar = ({ name, count }) =>
    h(
      "li",
      null,
      h("span.what", null, nameOf(name)),
      h("span.meter", null, h("span", { style: { width: `${(100 * count) / sorted[0].count}%` } })),
      h("span.figure", null, count),
    );
  return h(
    "section.card.tally",
    { "aria-label": title },
    h("header.card-head", null, h("h2", null, title)),
    rows.length
      ? h("ul", null, sorted.slice(0, MOST_BARS).map(bar), rest > 0 && h("li.muted", null, `Others: ${rest}`))
      : h("p.empty", null, "Nothing yet."),
  );
}

function alertList(page) {
  const row = ({ number, utc, text, job }) =>
    h(
      "li",
      { key: number },
      h("span.muted.figure", null, timeOfDay(utc)),
      h("span.grow", null, plainWords(text)),
      job && h("a.button.small", { href: jobLink(job) }, job),
    );
  return h(
    "section.card.past-alerts",
    { "aria-label": "Past alerts" },
    h("header.card-head", null, h("h2", null, "Past alerts")),
    errorNote(alerts.error),
    page?.total === 0 && h("p.empty", null, "There was no alert on this day."),
    page && [h("ul", null, page.alerts.map(row)), pager(offset, PAGE, page.total, (next) => (offset = next))],
  );
}
