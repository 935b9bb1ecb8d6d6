// The view of staff: what a robot waits for now, and then what to have ready.

import { h } from "../dom.js";
import { attentionView } from "../operate/attention.js";
import { passageItems } from "../operate/passages.js";
import { stockItems } from "../operate/stock.js";
import { placeName, site } from "../site.js";
import { robots, store } from "../store.js";
import { errorNote } from "../widgets.js";
import { leftoverItems } from "./leftovers.js";
import { loadingsView } from "./loadings.js";
import { stationLinks } from "./station.js";
import { waitItems } from "./waits.js";

/** Staff whose sign-in is tied to a place are shown only the robots that are there. */
export function workItems() {
  const here = robots().filter((robot) => robot.state !== "lost" && ["", robot.place].includes(store.me.place));
  return [...here.flatMap(waitItems), ...passageItems(), ...here.flatMap(leftoverItems), ...here.flatMap(stockItems)];
}

export function workView() {
  const items = workItems();
  const { place } = store.me;
  const isTiedToNothing = Boolean(place) && !site.locations.has(place);
  return h(
    "div.narrow.work",
    null,
    h("h1", null, place ? `Work at ${placeName(place)}` : "Work"),
    isTiedToNothing && errorNote(`Your sign-in is for “${place}”, which is no place here. Ask an operator for a new one.`),
    attentionView(items),
    items.length === 0 && h("p.card.empty", null, "No robot is waiting for you."),
    stationLinks(),
    loadingsView(),
  );
}
