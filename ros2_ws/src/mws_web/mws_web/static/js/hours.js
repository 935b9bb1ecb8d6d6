// What is closed, and until when.

import { h } from "./dom.js";
import { sentence, timeOfDay } from "./format.js";
import { site } from "./site.js";
import { entry } from "./store.js";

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

/** "Weekdays 11:00–22:00"; null for a product that is always open, or never. */
export function hoursText(product) {
  const spans = site.hours.get(product)?.filter((span) => span !== "closed");
  return spans?.length ? spans.map((span) => sentence(span.replace("-", "–"))).join(" · ") : null;
}
