// When an order is wanted: now, at a time, or again and again. Times are the site's.

import { Refusal } from "../api.js";
import { h } from "../dom.js";
import { dayAtSite, isAwayFromSite } from "../format.js";
import { site } from "../site.js";
import { changing, isOperator } from "../store.js";
import { field, segments } from "../widgets.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const WEEKDAYS = DAYS.slice(0, 5);
const CHOICES = [
  ["now", "Now"],
  ["later", "At a time"],
  ["repeat", "Repeat"],
];

export const freshTiming = () => ({ when: "now", day: "", time: "", days: WEEKDAYS });

export function timingFields(draft, edit) {
  const set = (name) => changing((event) => edit({ [name]: event.target.value }));
  const time = field("Time", h("input", { type: "time", required: true, value: draft.time, oninput: set("time") }));
  const max = site.maxAhead === null || isOperator() ? null : dayAtSite(site.maxAhead);
  const day = { type: "date", min: dayAtSite(), max, value: draft.day || dayAtSite(), onchange: set("day") };
  return [
    h(
      "div.field",
      null,
      h("span", null, "When"),
      segments("When", CHOICES, draft.when, (when) => edit({ when })),
    ),
    draft.when === "later" && h("div.pair", null, field("Day", dayInput(day)), time),
    draft.when === "repeat" && [dayChoices(draft, edit), time],
    draft.when !== "now" && isAwayFromSite() && h("p.muted.hint", null, `Times are those of ${site.timezone}.`),
  ];
}

// The value is set once: a date that is half typed reads as empty, and must not be drawn over.
const dayInput = ({ value, ...props }) => h("input", { ...props, required: true, mounted: (input) => (input.value = value) });

function dayChoices(draft, edit) {
  const toggle = (day) => edit({ days: DAYS.filter((other) => draft.days.includes(other) !== (other === day)) });
  const button = (day) =>
    h("button", { type: "button", "aria-pressed": draft.days.includes(day), onclick: changing(() => toggle(day)) }, day);
  return h("div.days", { role: "group", "aria-label": "Days" }, DAYS.map(button));
}

/** The part of a request's body that says when. */
export function timingBody({ when, day, time, days }) {
  if (when === "now") return {};
  if (when === "later") return { deliver_at: `${day || dayAtSite()} ${time}` };
  if (!days.length) throw new Refusal(422, "choose at least one day");
  const names = { [DAYS]: "daily", [WEEKDAYS]: "weekdays", "Sat,Sun": "weekends" };
  return { repeat: `${names[days] ?? days.join(", ").toLowerCase()} at ${time}` };
}
