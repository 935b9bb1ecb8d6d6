// Batteries that need a person. One that has charge to spare can wait.

import { command } from "../commands.js";
import { h } from "../dom.js";
import { laneName } from "../lane-names.js";
import { said } from "../wording.js";

const AMPLE = 0.25; // of a battery, above its reserve

export function powerItems(robot) {
  if (!robot.battery) return [];
  const { charge, reserve, measured, alerts } = robot.battery;
  const kind = measured && charge > reserve + AMPLE ? "patient" : "urgent";
  const items = [...(robot.cut_off_by.length ? [cutOff(robot)] : []), ...alerts.map((text) => trouble(robot, text))];
  return items.map((item) => ({ ...item, kind, robot }));
}

function cutOff({ name, battery, cut_off_by: lanes }) {
  const names = lanes.map(({ from, to }) => laneName(from, to));
  const reopen = (lane, index) =>
    h("button.primary", command("PUT", "fleet/lanes", { ...lane, closed: false }), `Reopen ${names[index]}`);
  return {
    key: `cut-off/${name}`,
    title: `${name} cannot reach a charger`,
    text: `The way is closed at ${names.join(" and ")}. Its battery is at ${Math.round(100 * battery.charge)}%.`,
    buttons: lanes.map(reopen),
  };
}

const trouble = ({ name }, text) => ({
  key: `power/${name}/${text}`,
  title: `Check how ${name} is powered`,
  text: said(text),
  buttons: [],
});
