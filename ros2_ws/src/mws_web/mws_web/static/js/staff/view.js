// The view of staff: what a robot waits for now, and then what to have ready.

import { h } from "../dom.js";
import { attentionView } from "../operate/attention.js";
import { passageItems } from "../operate/passages.js";
import { stockItems } from "../operate/stock.js";
import { placeName } from "../site.js";
import { robots, store } from "../store.js";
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
  return h(
    "div.narrow.work",
    null,
    h("h1", null, store.me.place ? `Work at ${placeName(store.me.place)}` : "Work"),
    attentionView(items),
    items.length === 0 && h("p.card.empty", null, "No robot is waiting for you."),
    stationLinks(),
    loadingsView(),
  );
}
