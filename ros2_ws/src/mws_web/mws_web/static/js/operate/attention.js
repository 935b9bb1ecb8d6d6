// Robots and steps that go no further without a person.

import { jobPath } from "../api.js";
import { command } from "../commands.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { icon } from "../icons.js";
import { isOpen, stepText } from "../jobs.js";
import { isStation, openSteps } from "../robots.js";
import { whereIs } from "../site.js";
import { leftoverItems } from "../staff/leftovers.js";
import { waitItems } from "../staff/waits.js";
import { entries, fleet, robots, stations } from "../store.js";
import { said } from "../wording.js";
import { failureItems } from "./failures.js";
import { passageItems } from "./passages.js";
import { powerItems } from "./power.js";
import { askToRescue, askToTakeBack, removeButton } from "./recovery.js";
import { stockItems } from "./stock.js";

export function attentionItems() {
  const all = robots();
  const heard = all.filter((robot) => robot.state !== "lost");
  const heardStations = stations().filter((station) => station.state !== "lost");
  const steps = [...heard, ...heardStations].flatMap((robot) => openSteps(robot).map((step) => [robot, step]));
  return [
    ...all.filter((robot) => robot.not_clear).map(notClear),
    ...all.filter((robot) => robot.state === "stuck").map(stuck),
    ...all.filter((robot) => robot.state === "lost").map(lost),
    ...stations().filter((station) => station.state === "lost").map(lostStation),
    ...passageItems(),
    ...[...heard, ...heardStations].filter((robot) => robot.fault).map(faulty),
    ...steps.filter(([, step]) => step.state === "unknown").map(([robot, step]) => undecided(robot, step)),
    ...heard.flatMap(powerItems),
    ...heard.flatMap(stockItems),
    ...failureItems(),
    ...heard.flatMap(leftoverItems),
    ...entries("job")
      .filter((job) => job.stale && isOpen(job))
      .map(stale),
    ...heard.flatMap(waitItems),
  ];
}

export function attentionView(items, showOnMap) {
  const card = ({ key, kind, title, text, timeLeft, buttons, robot }) =>
    h(
      "article.alert",
      { key, class: kind },
      icon(kind === "urgent" ? "warning" : "clock"),
      h("p.grow", null, h("strong", null, title), h("span", null, text)),
      timeLeft && h("strong.figure", { role: "timer" }, timeLeft),
      h("div.actions", null, showOnMap && robot?.place && h("button", { onclick: () => showOnMap(robot) }, "Show on map"), buttons),
    );
  return h("section.attention", { "aria-label": "Needs attention", "aria-live": "polite" }, items.map(card));
}

const load = (robot) => (robot.jobs.length ? `It holds ${count(robot.jobs.length, "job")}.` : "It holds no jobs.");

const takeBackButton = (robot) =>
  robot.jobs.length > 0 && h("button", { onclick: () => askToTakeBack(robot) }, "Take back jobs");

const notClear = (robot) => ({
  key: `not-clear/${robot.name}`,
  robot,
  kind: "urgent",
  title: `${robot.name} may be in people's way`,
  text: said(`it ${robot.alarm_detail}`),
  buttons: [robot.state === "paused" && h("button.primary", resuming(robot), `Resume ${robot.name}`)],
});

const resuming = ({ name }) => command("PUT", `robots/${name}/paused`, { paused: false });

const stuck = (robot) => ({
  key: `stuck/${robot.name}`,
  robot,
  kind: "urgent",
  title: `${robot.name} is stuck ${whereIs(robot.place)}`,
  text: said(robot.detail) + load(robot),
  buttons: [takeBackButton(robot), removeButton(robot), h("button.primary", { onclick: () => askToRescue(robot) }, "Rescue")],
});

const lost = (robot) => ({
  key: `lost/${robot.name}`,
  robot,
  kind: "urgent",
  title: `${robot.name} is not heard from`,
  text: (robot.place ? `Last seen ${whereIs(robot.place)}. ` : "") + load(robot),
  buttons: [takeBackButton(robot), removeButton(robot)],
});

const MAY_BE_ON = "It may not know of the alarm, so its machines may be on.";

const lostStation = (station) => ({
  key: `lost/${station.name}`,
  robot: station,
  kind: "urgent",
  title: `${station.name} is not heard from`,
  text: `${fleet().alarm ? MAY_BE_ON : "Robots still collect what is ready there."} ${load(station)}`,
  buttons: [takeBackButton(station)],
});

const faulty = (robot) => ({
  key: `fault/${robot.name}`,
  robot,
  kind: "urgent",
  title: `${robot.name} is given no work`,
  text: said(robot.fault) + load(robot),
  buttons: [],
});

const stale = (job) => ({
  key: `stale/${job.id}`,
  kind: "patient",
  title: `An item of ${job.id} has gone stale`,
  text: `It is delivered all the same, unless you cancel the job.`,
  buttons: [],
});

function undecided(robot, step) {
  const button = (selector, text, decision) =>
    h(selector, command("POST", jobPath(step.job, "decide"), { decision }), text);
  return {
    key: `step/${step.job}/${step.type}/${step.index}`,
    kind: "urgent",
    title: `Did ${robot.name} finish this step of ${step.job}?`,
    text: `${stepText({ ...step, on_board: !isStation(robot) })}. ${said(step.detail) || "It was cut short."}`,
    buttons: [
      button("button", "Fail job", "fail"),
      button("button", "It is done", "done"),
      button("button.primary", "Retry", "retry"),
    ],
  };
}
