// The operator's view: what needs a person first, then the map, the plan and the jobs.

import { askToRaiseAlarm } from "../alarm.js";
import { command } from "../commands.js";
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { FloorMap } from "../map/floor-map.js";
import { making, troubleFirst } from "../robots.js";
import { sitePassages } from "../site-passages.js";
import { site } from "../site.js";
import { entries, entry, fleet, robots, standsStill, stations } from "../store.js";
import { attentionView } from "./attention.js";
import { askAboutPassage, choosePassage, closedPassagesView } from "./closing.js";
import { showCustomJob } from "./custom-job.js";
import { ganttView } from "./gantt.js";
import { jobsView } from "./job-table.js";
import { askAboutLane, closedLanesView, chooseLane } from "./lanes.js";
import { askAboutCharge } from "./power.js";
import { robotList } from "./robot-list.js";

const map = new FloorMap();

export function operateView(attention) {
  const all = robots();
  return h(
    "div.operate",
    null,
    h("h1.unseen", null, "Fleet"),
    h("div.overview", null, figures([...all, ...stations()]), actions()),
    attentionView(attention, showOnMap),
    h(
      "section.card.floor",
      { "aria-label": "Floor" },
      map.view({ robots: all, stations: stations(), onLane: askAboutLane, onPassage: askAboutPassage, onRobot: askAboutCharge }),
      closedLanesView(),
      closedPassagesView(),
    ),
    robotList(troubleFirst(all), stations()),
    ganttView([...troubleFirst(all), ...stations().filter(({ machines }) => machines.length > 0)]),
    jobsView(),
  );
}

function showOnMap(robot) {
  map.show(robot.level);
  document.querySelector(".floor").scrollIntoView({ block: "nearest" });
}

function figures(all) {
  const jobs = entries("job");
  const inState = (state) => jobs.filter((job) => job.state === state).length;
  const busy = standsStill() ? 0 : all.flatMap(making).length;
  const machines = all.flatMap((robot) => robot.machines).length;
  const figure = (name, value, of) =>
    h("div", null, h("dt", null, name), h("dd.figure", null, value, of > 0 && h("span.muted", null, ` / ${of}`)));
  return h(
    "dl.figures",
    null,
    figure("Queued", inState("queued")),
    figure("Active", inState("active")),
    figure("Delivered", entry("totals")?.delivered ?? 0),
    figure("Machines busy", busy, machines),
  );
}

function actions() {
  const stop = {
    ...command("PUT", "fleet/stopped", { stopped: true }),
    title: "Halts every base and machine. Not an emergency stop.",
  };
  return h(
    "div.actions",
    null,
    h("button", { onclick: showCustomJob }, icon("plus"), "Custom job"),
    site.lanes.length > 0 && h("button", { onclick: chooseLane }, icon("lane"), "Close a lane"),
    sitePassages().length > 0 && h("button", { onclick: choosePassage }, icon("door"), "Close a door or lift"),
    h("a.button", { href: "#/codes" }, icon("code"), "Place codes"),
    h("button.danger", { ...stop, disabled: Boolean(fleet().stopped) }, icon("stop"), "Stop fleet"),
    h("button.danger", { onclick: askToRaiseAlarm, disabled: Boolean(fleet().alarm) }, icon("bell"), "Alarm"),
  );
}
