// Closing and reopening lanes: by a click on the map or, for the keyboard, from a list.

import { call } from "../api.js";
import { command } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { laneName, laneNames } from "../lane-names.js";
import { FloorMap } from "../map/floor-map.js";
import { laneKey, site } from "../site.js";
import { changing, fleet, redraw } from "../store.js";
import { field } from "../widgets.js";

const EFFECT = "Robots go around it. A job with no other way waits until it is reopened.";

const preview = new FloorMap();
let chosen = "";

// It is kept by the map's cached floor, so it must stay the same function.
function pick({ from, to, closed }) {
  if (!closed) chosen = laneKey(from, to);
  redraw();
}

/** The map with one lane marked. */
function previewOf(key, onLane) {
  const lane = laneNames().get(key);
  const level = lane && site.locations.get(lane.from).level;
  return h("div.lane-preview", null, preview.view({ robots: [], marked: key, onLane, follow: level }));
}

export function askAboutLane({ from, to, closed }) {
  showDialog({
    title: closed ? "Reopen this lane?" : "Close this lane?",
    body: () => h("p", null, h("strong", null, laneName(from, to)), !closed && `. ${EFFECT}`),
    action: closed ? "Reopen lane" : "Close lane",
    submit: () => call("PUT", "fleet/lanes", { from, to, closed: !closed }),
  });
}

export function chooseLane() {
  const closed = new Set(fleet().closed_lanes.map((lane) => laneKey(lane.from, lane.to)));
  const open = [...laneNames()].filter(([key]) => !closed.has(key));
  const order = ([, lane]) => `${lane.level ? 0 : 1} ${lane.group} ${lane.landmark} ${lane.name}`;
  open.sort((a, b) => order(a).localeCompare(order(b), undefined, { numeric: true }));
  const option = ([value, { name }]) => h("option", { value }, name);
  const options = [...Map.groupBy(open, ([, lane]) => lane.group)].map(([label, lanes]) =>
    label ? h("optgroup", { label }, lanes.map(option)) : lanes.map(option),
  );
  chosen = "";
  const onchange = changing((event) => (chosen = event.target.value));
  showDialog({
    title: "Close a lane",
    wide: true,
    body: () => [
      h("p", null, `Click a lane on the map, or choose one below. ${EFFECT}`),
      previewOf(chosen, pick),
      field(
        "Lane",
        h(
          "select",
          { required: true, autofocus: true, value: chosen, onchange },
          h("option", { value: "", disabled: true }, "Choose a lane"),
          options,
        ),
      ),
    ],
    action: "Close lane",
    submit() {
      const [from, to] = JSON.parse(chosen);
      return call("PUT", "fleet/lanes", { from, to, closed: true });
    },
  });
}

export function closedLanesView() {
  const chip = ({ from, to }) =>
    h(
      "li",
      { key: laneKey(from, to) },
      icon("lane"),
      laneName(from, to),
      h("button.small", command("PUT", "fleet/lanes", { from, to, closed: false }), "Reopen"),
    );
  return (
    fleet().closed_lanes.length > 0 &&
    h("ul.closed-lanes", { "aria-label": "Closed lanes" }, fleet().closed_lanes.map(chip))
  );
}
