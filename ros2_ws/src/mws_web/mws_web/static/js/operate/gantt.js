// The plan against time: for each robot a row for its base and one for each machine, so that overlap shows.

import { h } from "../dom.js";
import { countdown, label, span } from "../format.js";
import { isInTrouble, isStation, making } from "../robots.js";
import { placeName } from "../site.js";
import { changing, entry, now } from "../store.js";
import { avatar, robotColours, segments, stationAvatar } from "../widgets.js";
import { outlook, summary } from "./outlook.js";

const NOW_AT = 0.2;
/** Seconds between grid lines, of which ten fill the chart. */
const STEPS = [15, 30, 60, 90, 120, 180, 300, 600, 900, 1800, 3600, 7200, 14400, 43200, 86400];
const ZOOMS = [
  ["fit", "Fit"],
  [30, "5 min"],
  [120, "20 min"],
  [360, "1 h"],
  ["all", "All"],
];
const KINDS = { move: "Drive", fetch: "Collect", process: "Make", deliver: "Hand over", charge: "Charge", refill: "Refill" };
const TRANSFERS = { collect: "Collect from a station", drop: "Leave at a station" };
const LEAST_FOR_TEXT = 50; // pixels
const LEAST_TYPICAL_BAR = 12; // pixels

let trackWidth = 0;
const sizes = new ResizeObserver(([{ contentRect }]) => (trackWidth = contentRect.width));
const drawn = new Map();
let chosenStep = "fit";
let fittedStep = 30;
let pointedJob = null;

export function ganttView(robots) {
  const time = now();
  const ahead = outlook(time);
  const step = typeof chosenStep === "number" ? chosenStep : fit(secondsToShow(ahead));
  const occurs = { charge: robots.some((robot) => robot.battery), refill: robots.some((robot) => robot.stock?.length) };
  const kinds = Object.entries(KINDS).filter(([kind]) => occurs[kind] ?? true);
  const period = { time, from: time - 10 * step * NOW_AT, length: 10 * step };
  const colourOf = robotColours();
  const point = changing((event) => (pointedJob = event.target.dataset.job || null));
  return h(
    "section.card.gantt",
    { "aria-label": "Plan" },
    h(
      "header.card-head",
      null,
      h("h2", null, "Plan"),
      h("span.muted.grow", null, summary(ahead)),
      h(
        "ul.legend",
        null,
        kinds.map(([kind, text]) => h("li", { class: kind }, text)),
      ),
      segments("Time shown", ZOOMS, chosenStep, (value) => (chosenStep = value)),
    ),
    h(
      "div.gantt-scroll",
      { tabindex: 0, role: "group", "aria-label": "Gantt chart", onpointerover: point, onpointerleave: point },
      h(
        "div.gantt-chart",
        { style: { "--now-at": NOW_AT } },
        axis(step),
        robots.map((robot) => keptRows(robot, period, colourOf(robot.name))),
        h("div.now-line"),
      ),
    ),
  );
}

/** It zooms out at once but in only with room to spare, so that the scale does not flicker. */
function fit(secondsLeft) {
  const needed = secondsLeft / (10 * (1 - NOW_AT));
  const stepFor = (seconds) => STEPS.find((step) => step >= seconds) ?? STEPS.at(-1);
  if (needed > fittedStep) fittedStep = stepFor(needed);
  else if (needed > 0) fittedStep = Math.min(fittedStep, stepFor(1.25 * needed));
  return fittedStep;
}

/** "Fit" shows the work in hand, but no more of it than leaves its bars wide enough to see. */
function secondsToShow({ inHand, whole, typicalBar }) {
  if (chosenStep === "all") return whole;
  const legible = (typicalBar * trackWidth * (1 - NOW_AT)) / LEAST_TYPICAL_BAR;
  return Math.max(Math.min(inHand, legible), 60);
}

function axis(step) {
  const exact = (seconds) => (seconds > 60 && seconds % 60 ? countdown(seconds) : span(seconds));
  const tick = (i) => {
    const offset = Math.round((i - 10 * NOW_AT) * step);
    const text = offset === 0 ? "now" : `${offset < 0 ? "−" : "+"}${exact(Math.abs(offset))}`;
    return h("span", { class: offset === 0 && "now", style: { left: `${10 * i}%` } }, text);
  };
  const mounted = (element) => {
    sizes.disconnect();
    sizes.observe(element);
  };
  return h("div.axis", null, h("div", { mounted }, [1, 2, 3, 4, 5, 6, 7, 8, 9].map(tick)));
}

/** A large fleet has a thousand bars, so a robot's are drawn again only if they change or move by a pixel. */
function keptRows(robot, period, colour) {
  const pixel = Math.round((period.from / period.length) * trackWidth);
  const look = JSON.stringify([pixel, period.length, trackWidth, pointedJob, robot.goal, robot.machines, colour]);
  const state = [robot.state, ...making(robot).map((step) => `${step.job}/${step.index}/${step.state}`)].join();
  const facts = [look, state, entry(`past/${robot.name}`), entry(`plan/${robot.name}`)];
  if (!drawn.get(robot.name)?.facts.every((fact, i) => fact === facts[i])) {
    drawn.set(robot.name, { facts, rows: robotRows(robot, period, colour) });
  }
  return drawn.get(robot.name).rows;
}

function robotRows(robot, period, colour) {
  const read = (kind, rows = []) =>
    rows.map(([type, start, duration, job, index, where]) => ({ kind, type, start, duration, job, index, where }));
  const past = entry(`past/${robot.name}`);
  const planned = read("plan", entry(`plan/${robot.name}`));
  const drive = planned.find((bar) => bar.type === "move" && bar.start + bar.duration > period.time);
  if (drive && drive.where === robot.goal && past?.driving_since != null && past.driving_since < drive.start) {
    Object.assign(drive, { start: past.driving_since, duration: drive.start + drive.duration - past.driving_since });
  }
  const bars = [...read("past", past?.bars), ...planned, ...unplanned(robot, planned, period.time)];
  const row = (name, own) =>
    h("div.gantt-row", { key: name }, h("span.row-name", null, name), h("div.track", null, track(own, period)));
  return h(
    "div.gantt-robot",
    { key: robot.name, role: "group", "aria-label": robot.name },
    h(
      "div.robot-name",
      { class: isInTrouble(robot) && "trouble", title: `${robot.name}: ${robot.state}` },
      isStation(robot) ? stationAvatar(robot.name) : avatar(robot.name, colour),
      h("strong", null, robot.name),
    ),
    h(
      "div",
      null,
      !isStation(robot) &&
        row(
          "Base",
          bars.filter((bar) => bar.type !== "process"),
        ),
      [...new Set(robot.machines)].map((machine) =>
        row(
          label(machine),
          bars.filter((bar) => bar.type === "process" && bar.where === machine),
        ),
      ),
    ),
  );
}

/** The plan leaves out a robot that is stuck or paused, but its machines run on. */
function unplanned(robot, planned, time) {
  if (robot.state === "lost") return [];
  const isPlanned = (step) => planned.some((bar) => bar.type === "process" && bar.job === step.job && bar.index === step.index);
  return making(robot)
    .filter((step) => !isPlanned(step))
    .map(({ job, index, machine, elapsed, remaining }) => ({
      kind: "running",
      type: "process",
      start: time - elapsed,
      duration: elapsed + remaining,
      job,
      index,
      where: machine,
    }));
}

function track(bars, period) {
  // A plan still lists what has ended since it was made; there the measured bar stands in for it.
  const measuredUntil = Math.max(...bars.filter((bar) => bar.kind === "past").map((bar) => bar.start + bar.duration));
  return bars
    .filter(
      (bar) =>
        bar.kind !== "plan" ||
        bar.start + bar.duration / 2 > measuredUntil ||
        bar.start + bar.duration > period.time + 1,
    )
    .filter((bar) => bar.start + bar.duration > period.from && bar.start < period.from + period.length)
    .map((bar) => barView(bar, period));
}

function barView({ type, start, duration, job, index, where }, { time, from, length }) {
  const percent = (seconds) => (100 * Math.min(Math.max((seconds - from) / length, 0), 1)).toFixed(2);
  const [left, right] = [percent(start), percent(start + duration)];
  const text = type === "process" ? (entry(`job/${job}`)?.process[index]?.item ?? job) : placeName(where);
  const classes = [type, start + duration < time && "over", job && job === pointedJob && "pointed"];
  return h(
    "span.bar",
    {
      class: classes.filter(Boolean).join(" "),
      style: { left: `${left}%`, width: `${(right - left).toFixed(2)}%` },
      "data-job": job,
      title: [KINDS[type] ?? TRANSFERS[type], text, job, span(duration)].filter(Boolean).join(" · "),
    },
    ((right - left) / 100) * trackWidth > LEAST_FOR_TEXT && text,
  );
}
