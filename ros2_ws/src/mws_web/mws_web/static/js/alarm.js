// The alarm: its banner for everyone, and the dialogs in which an operator raises and ends it.

import { call } from "./api.js";
import { command } from "./commands.js";
import { showDialog } from "./dialog.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { changing, fleet, isOperator, isStaff } from "./store.js";

const SOURCES = { operator: "an operator", rmf: "Open-RMF", pin: "the fire panel's contact" };

const inWords = (sources) => sources.map((source) => SOURCES[source] ?? source).join(" and ");

export function alarmBanner() {
  const { alarm, alarm_sources: sources, stopped } = fleet();
  if (!alarm) return null;
  const robots = stopped ? "The fleet is stopped too, so no robot gets out of the way." : "Robots get out of the way.";
  const text = isStaff()
    ? `Raised by ${inWords(sources)}. Machines are off, and orders are refused. ${robots}`
    : "Follow the building's instructions, and do not wait for a robot. Your orders are kept; new ones are not taken.";
  const resume = command("PUT", "fleet/stopped", { stopped: false });
  return h(
    "div.banner.alarm",
    null,
    icon("bell"),
    h("p", null, h("strong", null, "The alarm is on."), " ", text),
    isOperator() &&
      h(
        "div.actions",
        null,
        stopped && h("button", resume, icon("play"), "Resume fleet"),
        h("button", { onclick: askToEndAlarm }, "End alarm"),
      ),
  );
}

export function askToRaiseAlarm() {
  showDialog({
    title: "Raise the alarm?",
    danger: true,
    body: () => [
      h("p", null, "Machines go off, robots leave doorways and lifts and get out of the way, and orders are refused."),
      h("p", null, "This tells only the robots. It does not sound the building's alarm, or call for help."),
    ],
    action: "Raise alarm",
    submit: () => call("PUT", "fleet/alarm", { alarm: true }),
  });
}

function askToEndAlarm() {
  let force = false;
  const override = (others) => [
    h("p", null, `It was raised by ${inWords(others)}, which has not said that it is over.`),
    h(
      "label.check",
      null,
      h("input", { type: "checkbox", required: true, onchange: changing((event) => (force = event.target.checked)) }),
      "I have checked that it is over",
    ),
  ];
  showDialog({
    title: "End the alarm?",
    body() {
      const others = fleet().alarm_sources.filter((source) => source !== "operator");
      return [h("p", null, "Machines go on again, and robots drive and take lifts."), others.length > 0 && override(others)];
    },
    action: "End alarm",
    submit: () => call("PUT", "fleet/alarm", { alarm: false, force }),
  });
}
