import { command } from "../commands.js";
import { h } from "../dom.js";
import { countdown, label, sentence, span } from "../format.js";
import { closedStationPill } from "../hours.js";
import { icon, machineIcon } from "../icons.js";
import { isInTrouble, making, openSteps, progress } from "../robots.js";
import { placeName, whereIs } from "../site.js";
import { stationLink } from "../staff/station.js";
import { fleet, standsStill } from "../store.js";
import { avatar, iconButton, robotColours, stationAvatar } from "../widgets.js";
import { plainSentence, plainWords } from "../wording.js";
import { askAboutCharge } from "./power.js";
import { askToRescue, askToTakeBack, removeButton } from "./recovery.js";
import { stockRows } from "./stock.js";

const LONG_WAIT = 10; // seconds

export function robotList(robots, stations) {
  const colourOf = robotColours();
  return h(
    "section.card.robots",
    { "aria-label": "Robots" },
    h("header.card-head", null, h("h2", null, stations.length ? "Robots and stations" : "Robots"), h("span.count.plain", null, robots.length + stations.length)),
    robots.length
      ? h(
          "ul",
          // A new list is scrolled to its top, where a robot in trouble is.
          { key: robots.filter(isInTrouble).length },
          robots.map((robot) => row(robot, colourOf(robot.name))),
          stations.map(stationRow),
        )
      : h("p.empty", null, "No robot has been heard yet."),
  );
}

function row(robot, colour) {
  const paused = fleet().paused.includes(robot.name);
  const toggle = command("PUT", `robots/${robot.name}/paused`, { paused: !paused });
  const isHome = fleet().home.includes(robot.name);
  const home = command("PUT", `robots/${robot.name}/home`, { home: !isHome });
  const isCharging = fleet().charging.includes(robot.name);
  const chargeText = isCharging ? `Stop charging ${robot.name}` : `Send ${robot.name} to charge`;
  const homeText = isHome ? `Put ${robot.name} back to work` : `Send ${robot.name} home`;
  return h(
    "li",
    { key: robot.name },
    h(
      "div.robot-head",
      null,
      avatar(robot.name, colour),
      h("span.grow", null, h("strong", null, robot.name), h("span.muted", null, activity(robot))),
      h("span.pill", { class: robot.state }, label(robot.state)),
      robot.battery && iconButton("bolt", chargeText, () => askAboutCharge(robot), { class: isCharging && "chosen" }),
      iconButton("home", homeText, home.onclick, { ...home, class: isHome && "chosen" }),
      iconButton(paused ? "play" : "pause", `${paused ? "Resume" : "Pause"} ${robot.name}`, toggle.onclick, toggle),
    ),
    [...new Set(robot.machines)].map((machine) =>
      machineRow(
        machine,
        making(robot).find((step) => step.machine === machine),
        robot.leftovers?.find(({ machines }) => machines.includes(machine)),
      ),
    ),
    robot.battery && batteryRow(robot.battery),
    stockRows(robot),
    h(
      "div.machine",
      null,
      icon("box"),
      h("span.what.load", { title: load(robot) }, load(robot) || "Nothing on board"),
    ),
    waitRemark(robot),
    standbyRemark(robot),
    isHome && remark("home", "Sent home: it takes no new job"),
    isCharging && remark("bolt", "Sent to charge: no new job until it is full"),
    refusalRemarks(robot),
    robot.state === "paused" &&
      h(
        "div.actions",
        null,
        h("button.small", { onclick: () => askToRescue(robot) }, "Set its place"),
        robot.jobs.length > 0 && h("button.small", { onclick: () => askToTakeBack(robot) }, "Take back jobs"),
        removeButton(robot, "button.small"),
      ),
  );
}

function stationRow(station) {
  const { name, state, machines, lying } = station;
  const paused = fleet().paused.includes(name);
  const toggle = command("PUT", `robots/${name}/paused`, { paused: !paused });
  const stepOn = (machine) => making(station).find((step) => step.machine === machine);
  const title = h("a", { href: stationLink(name), title: "Its tickets" }, h("strong", null, name));
  return h(
    "li",
    { key: name },
    h(
      "div.robot-head",
      null,
      stationAvatar(name),
      h("span.grow", null, title, h("span.muted", null, `${machines.length ? "Station" : "Shelf"} ${whereIs(station.place)}`)),
      h("span.pill", { class: state }, label(state)),
      iconButton(paused ? "play" : "pause", `${paused ? "Resume" : "Pause"} ${name}`, toggle.onclick, toggle),
    ),
    closedStationPill(name) && h("div.machine", null, icon("clock"), h("span", null, closedStationPill(name))),
    machines.map((machine) => machineRow(machine, stepOn(machine))),
    h("div.machine", null, icon("box"), h("span.what.load", { title: lying.join(", ") }, lying.join(", ") || "Nothing lies there")),
    paused &&
      station.jobs.length > 0 &&
      h("div.actions", null, h("button.small", { onclick: () => askToTakeBack(station) }, "Take back jobs")),
  );
}

const load = ({ jobs, leftovers = [] }) =>
  [...jobs, ...leftovers.map(({ items }) => `${items.join(", ")} (left over)`)].join(", ");

const remark = (sign, text) => h("div.machine", null, icon(sign), h("span.load", null, plainWords(text)));

/** A line for each cause, as one blocked corridor can have a robot refuse every job in the queue. */
function refusalRemarks({ refusals = [] }) {
  return [...Map.groupBy(refusals, ({ cause }) => cause)].map(([cause, [{ job }, ...others]]) => {
    const jobs = others.length ? `${job} and ${others.length} more: each` : `${job}: it`;
    return remark("warning", `Refused ${jobs} ${cause}`);
  });
}

function standbyRemark({ standby }) {
  return standby && remark("pin", `On standby: ${plainWords(standby).replaceAll("_", " ")}`);
}

function waitRemark({ waits_for: kind, wait_detail: detail, waited, detail: shownAlready }) {
  if (!kind || detail === shownAlready || standsStill()) return null;
  const awaited = { person: "a person", machine: detail, time: detail, charge: detail, stock: detail }[kind];
  const text = awaited ? `Waits for ${awaited}` : `Held up: ${detail}`;
  // Beside a wait for a set time, a span would read as the time that is left.
  return remark("clock", waited >= LONG_WAIT && kind !== "time" ? `${text} (${span(waited)})` : text);
}

function activity(robot) {
  const stop = openSteps(robot).find((step) => step.type !== "process");
  if (robot.alarm_detail && !robot.not_clear) return plainSentence(robot.alarm_detail.replace(/^is /, ""));
  if (robot.detail && !isInTrouble(robot)) return plainSentence(robot.detail);
  if (stop) return `${["fetch", "collect"].includes(stop.type) ? "Collecting" : "Handing over"} at ${placeName(stop.location)}`;
  if (robot.moving && robot.goal) return `Driving to ${placeName(robot.goal)}`;
  return robot.place && sentence(whereIs(robot.place));
}

function batteryRow({ charge, reserve, measured, simulated, charging_at: charger }) {
  const percent = Math.round(100 * charge);
  const name = simulated ? "Simulated battery" : "Battery";
  return h(
    "div.machine.battery",
    { class: charge < reserve && "low", title: measured ? name : "Estimated: its sensor is silent" },
    icon(charger ? "bolt" : "battery"),
    h("span.what", null, charger ? "Charging" : name),
    h("span.meter", null, h("span", { style: { width: `${percent}%` } })),
    h("span.figure", null, `${measured ? "" : "~"}${percent}%`),
  );
}

function machineRow(machine, step, leftover) {
  const idle = leftover ? "taken" : "free";
  const isPaused = step && standsStill();
  const timeLeft = step && (isPaused ? "paused" : countdown(step.remaining));
  return h(
    "div.machine",
    { key: machine, class: step && !isPaused && "busy", title: label(machine) },
    icon(machineIcon(machine)),
    h("span.what", null, step ? step.item || step.job : label(machine)),
    h("span.meter", null, step && h("span", { style: { width: `${(100 * progress(step)).toFixed(1)}%` } })),
    h("span.figure", null, timeLeft || idle),
  );
}
