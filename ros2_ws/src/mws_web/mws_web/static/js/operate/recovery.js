// The two ways out for a robot in trouble.

import { call } from "../api.js";
import { notify } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { nearestPlace } from "../site.js";
import { field, placeSelect, segments } from "../widgets.js";

export function askToRescue(robot) {
  let place = nearestPlace(robot)?.name ?? "";
  showDialog({
    title: `Rescue ${robot.name}`,
    body: () => [
      h("p", null, "Clear its way and put it at a place. It goes on from there with what it has on board."),
      field(
        "It now stands at",
        placeSelect(place, (name) => (place = name), { autofocus: true }),
      ),
    ],
    action: "Go on from here",
    submit: async () => notify((await call("POST", `robots/${robot.name}/rescue`, { place })).message),
  });
}

export function askToTakeBack(robot) {
  let fail = false;
  const choices = [
    [false, "Start them again"],
    [true, "Fail them"],
  ];
  showDialog({
    title: `Take back the jobs of ${robot.name}?`,
    body: () => [
      h(
        "p",
        null,
        `It holds ${robot.jobs.join(", ")}. A job that starts again is made from its first step, so take out what is on board.`,
      ),
      segments("What becomes of the jobs", choices, fail, (value) => (fail = value)),
    ],
    action: "Take them back",
    danger: true,
    submit: async () => notify((await call("POST", `robots/${robot.name}/take-back`, { fail })).message),
  });
}
