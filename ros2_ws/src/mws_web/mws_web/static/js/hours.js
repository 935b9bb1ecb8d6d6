// What is closed, and until when.

import { h } from "./dom.js";
import { sentence, timeOfDay } from "./format.js";
import { site } from "./site.js";
import { entry } from "./store.js";

const TIMES_LENGTH = "00:00-00:00".length;

function closedText(kind, name) {
  const closed = entry("menu")?.[kind] ?? {};
  if (!Object.hasOwn(closed, name)) return null;
  return closed[name] === null ? "Closed" : `Closed until ${timeOfDay(closed[name])}`;
}

const pill = (text) => text && h("span.pill.paused", null, text);

export const isClosed = (product) => closedText("closed", product) !== null;

/** Nothing while the product is open. */
export const closedPill = (product) => pill(closedText("closed", product));

export const closedStationPill = (station) => pill(closedText("closed_stations", station));

/** Lines such as "Weekdays 11:00–14:00, 18:00–22:00"; none for a product that is always open, or never. */
export function hoursLines(product) {
  const spans = (site.hours.get(product) ?? []).filter((span) => span !== "closed");
  const byDays = Map.groupBy(spans, (span) => span.slice(0, -TIMES_LENGTH));
  const times = (span) => span.slice(-TIMES_LENGTH).replace("-", "–");
  return [...byDays].map(([days, alike]) => sentence(days) + alike.map(times).join(", "));
}
