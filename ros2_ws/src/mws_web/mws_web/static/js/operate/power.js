// Batteries that need a person, and sending a robot to charge. One that has charge to spare can wait.

import { call } from "../api.js";
import { command } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { laneName } from "../lane-names.js";
import { passageName } from "../site-passages.js";
import { laneKey } from "../site.js";
import { fleet } from "../store.js";
import { said } from "../wording.js";
import { reopening } from "./closing.js";

const AMPLE = 0.25; // of a battery, above its reserve

export function powerItems(robot) {
  if (!robot.battery) return [];
  const { charge, reserve, measured, alerts } = robot.battery;
  const kind = measured && charge > reserve + AMPLE ? "patient" : "urgent";
  const items = [...(robot.cut_off_by.length ? [cutOff(robot)] : []), ...alerts.map((text) => trouble(robot, text))];
  return items.map((item) => ({ ...item, kind, robot }));
}

export function askAboutCharge({ name, battery }) {
  const isSent = fleet().charging.includes(name);
  const effect = isSent
    ? "It takes jobs again, and charges only as they need."
    : "It finishes the jobs that it holds, and takes no new one until it is full.";
  showDialog({
    title: isSent ? `Put ${name} back to work?` : `Send ${name} to charge?`,
    body: () => h("p", null, `Its battery is at ${Math.round(100 * battery.charge)}%. ${effect}`),
    action: isSent ? "Back to work" : "Send to charge",
    submit: () => call("PUT", `robots/${name}/charge`, { charge: !isSent }),
  });
}

/** What has closed a lane, itself or its door or lift: its `name`, and the props of a button to `reopen` it. */
function closureOf({ from, to }) {
  const isThis = (lane) => laneKey(lane.from, lane.to) === laneKey(from, to);
  const passage = fleet().closed_passages.find(({ lanes }) => lanes.some(isThis));
  if (passage) return { name: passageName(passage), reopen: reopening(passage) };
  return { name: laneName(from, to), reopen: command("PUT", "fleet/lanes", { from, to, closed: false }) };
}

function cutOff({ name, battery, cut_off_by: lanes }) {
  const closures = new Map(lanes.map(closureOf).map((closure) => [closure.name, closure.reopen]));
  const names = [...closures.keys()];
  return {
    key: `cut-off/${name}`,
    title: `${name} cannot reach a charger`,
    text: `The way is closed at ${names.join(" and ")}. Its battery is at ${Math.round(100 * battery.charge)}%.`,
    buttons: [...closures].map(([closed, reopen]) => h("button.primary", reopen, `Reopen ${closed}`)),
  };
}

const trouble = ({ name }, text) => ({
  key: `power/${name}/${text}`,
  title: `Check how ${name} is powered`,
  text: said(text),
  buttons: [],
});
