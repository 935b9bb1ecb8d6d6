// The ways out for a robot in trouble.

import { call } from "../api.js";
import { notify } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { nearestPlace } from "../site.js";
import { entry } from "../store.js";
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

/** Only where traffic control holds room for the robot. */
export const removeButton = (robot, selector = "button") =>
  entry(`way/${robot.name}`)?.removed === false &&
  h(selector, { onclick: () => askToRemove(robot) }, "Remove from the lanes");

function askToRemove(robot) {
  showDialog({
    title: `Have you taken ${robot.name} off the lanes?`,
    body: () => [h("p", null, "The other robots will drive through where it stood. Only a rescue brings it back.")],
    action: "It is off the lanes",
    danger: true,
    submit: async () => notify((await call("POST", `robots/${robot.name}/remove`)).message),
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
        `It holds ${robot.jobs.join(", ")}. A job that starts again is made from its first step, so take out what it has of them.`,
      ),
      segments("What becomes of the jobs", choices, fail, (value) => (fail = value)),
    ],
    action: "Take them back",
    danger: true,
    submit: async () => notify((await call("POST", `robots/${robot.name}/take-back`, { fail })).message),
  });
}
