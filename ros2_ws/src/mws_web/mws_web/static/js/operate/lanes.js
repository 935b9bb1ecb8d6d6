// Closing and reopening lanes: by a click on the map or, for the keyboard, from a list.

import { call } from "../api.js";
import { command } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { laneKey, laneName, site } from "../site.js";
import { changing, fleet } from "../store.js";
import { field } from "../widgets.js";

const EFFECT = "Robots go around it. A job with no other way waits until it is reopened.";

export function askAboutLane({ from, to, closed }) {
  showDialog({
    title: closed ? "Reopen this lane?" : "Close this lane?",
    body: () => h("p", null, h("strong", null, laneName(from, to)), !closed && `. ${EFFECT}`),
    action: closed ? "Reopen lane" : "Close lane",
    submit: () => call("PUT", "fleet/lanes", { from, to, closed: !closed }),
  });
}

export function chooseLane() {
  const names = new Map(site.lanes.map(({ from, to }) => [laneKey(from, to), laneName(from, to)]));
  for (const lane of fleet().closed_lanes) names.delete(laneKey(lane.from, lane.to));
  const seen = new Map(); // lanes between waypoints can be near the same places
  const option = ([value, name]) => {
    seen.set(name, (seen.get(name) ?? 0) + 1);
    return h("option", { value }, seen.get(name) > 1 ? `${name} (${seen.get(name)})` : name);
  };
  const options = [...names].sort((a, b) => a[1].localeCompare(b[1])).map(option);
  let chosen = "";
  const onchange = changing((event) => (chosen = event.target.value));
  showDialog({
    title: "Close a lane",
    body: () => [
      h("p", null, `${EFFECT} You can also click a lane on the map.`),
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
