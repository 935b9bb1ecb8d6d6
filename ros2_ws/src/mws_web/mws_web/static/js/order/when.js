// When an order is wanted: now, at a time, or again and again. Times are the site's.

import { Refusal } from "../api.js";
import { h } from "../dom.js";
import { clockAtSite, dayAtSite, isAwayFromSite } from "../format.js";
import { site } from "../site.js";
import { changing, isCapped } from "../store.js";
import { field, segments } from "../widgets.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const WEEKDAYS = DAYS.slice(0, 5);
const JUST_MISSED = 120; // seconds, so that the present minute is still good once the form is filled in
const CHOICES = [
  ["now", "Now"],
  ["later", "At a time"],
  ["repeat", "Repeat"],
];

export const freshTiming = () => ({ when: "now", day: "", time: "", days: WEEKDAYS });

export function timingFields(draft, edit) {
  const set = (name) => changing((event) => edit({ [name]: event.target.value }));
  const ahead = isCapped() ? site.maxAhead : null;
  const limits = draft.when === "later" ? timeLimits(draft.day || dayAtSite(), ahead) : {};
  const clock = { type: "time", required: true, value: draft.time, oninput: set("time"), ...limits };
  const time = field("Time", h("input", clock));
  const max = ahead === null ? null : dayAtSite(ahead);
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

/** The times of a `day` that have not passed, and are no more than `ahead` seconds away. */
const timeLimits = (day, ahead) => ({
  min: day === dayAtSite(-JUST_MISSED) ? clockAtSite(-JUST_MISSED) : null,
  max: ahead !== null && day === dayAtSite(ahead) ? clockAtSite(ahead) : null,
});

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
