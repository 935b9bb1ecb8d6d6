// A cook's page, for a tablet: the tickets in hand, those to come, and which robot comes when.

import { command } from "../commands.js";
import { h } from "../dom.js";
import { countdown, label, sentence, timeOfDayAt } from "../format.js";
import { closedStationPill } from "../hours.js";
import { icon, machineIcon } from "../icons.js";
import { jobTitle, placeText } from "../jobs.js";
import { attentionView } from "../operate/attention.js";
import { entry, fleet, isCurrent, now, robots, standsStill, stations, store } from "../store.js";
import { avatar, robotColours } from "../widgets.js";
import { plainSentence } from "../wording.js";
import { waitItems } from "./waits.js";

const LISTED = 30;

export const stationLink = (name) => `#/station/${encodeURIComponent(name)}`;

/** A link to each station's page. Staff whose sign-in is tied to a place get only those that are there. */
export function stationLinks() {
  const own = stations().filter(({ place }) => ["", place].includes(store.me.place));
  const row = ({ name, machines, tickets, lying }) =>
    h(
      "a.order-row",
      { key: name, href: stationLink(name) },
      h("span.badge", { class: machineIcon(machines[0]) }, icon(machineIcon(machines[0]))),
      h("span.grow", null, h("strong", null, label(name)), h("span.muted", null, `${tickets.length} to make · ${lying.length} there`)),
      closedStationPill(name),
      icon("next"),
    );
  return own.length > 0 && h("section", { "aria-label": "Stations" }, h("h2.eyebrow", null, "Stations"), h("div.card", null, own.map(row)));
}

export function stationView(name) {
  const station = entry(`station/${name}`);
  if (!station) return h("div.narrow", null, h("h1.card.empty", null, isCurrent() ? `There is no station ${name}.` : "Looking for the station…"));
  const inHand = station.tickets.filter(({ state }) => state !== "planned");
  const planned = station.tickets.filter(({ state }) => state === "planned");
  const here = robots().filter((robot) => robot.place === station.place && robot.state !== "lost");
  const toClearAway = [...station.abandoned.map(abandoned), ...station.replaced.map(replaced)];
  return h(
    "div.station",
    null,
    h("h1", null, label(name), " ", closedStationPill(name)),
    attentionView([...switchOff(station), ...trouble(station), ...here.flatMap(waitItems), ...toClearAway]),
    h(
      "div.column",
      null,
      station.machines.length > 0 && [
        section("Make now", inHand.map((ticket) => ticketInHand(station, ticket)), "Nothing is in hand."),
        section("Next", listed(planned, (ticket) => plannedTicket(station, ticket)), "No more tickets."),
      ],
    ),
    h(
      "div.column",
      null,
      section("Waiting for a robot", listed(station.ready, readyRow), "Nothing waits."),
      section("Robots to come", listed(station.visits, visitRow), "None is planned."),
    ),
  );
}

const section = (title, rows, empty) =>
  h("section", { "aria-label": title }, h("h2.eyebrow", null, title), h("div.card", null, rows.length ? rows : h("p.empty", null, empty)));

function listed(items, row) {
  const more = items.length > LISTED ? [h("p.empty", null, `And ${items.length - LISTED} more.`)] : [];
  return [...items.slice(0, LISTED).map(row), ...more];
}

/** The fleet cannot switch off a machine that a person works, though the banner says that machines are off. */
function switchOff({ machines }) {
  if (!fleet().alarm || machines.length === 0) return [];
  const text = "The alarm does not reach a machine that you work by hand. The tickets are kept.";
  return [{ key: "switch-off", kind: "urgent", title: "Switch off what you are using", text }];
}

function trouble({ name, state, fault }) {
  const text = {
    lost: "Its computer is not heard from. Finish what is in hand; the tickets go on when it is back.",
    paused: "An operator has paused it, so no new ticket starts.",
  }[state] ?? (fault && plainSentence(fault));
  return text ? [{ key: "trouble", kind: "urgent", title: `${label(name)} is out of service`, text }] : [];
}

function abandoned(id) {
  const job = entry(`job/${id}`);
  return {
    key: `abandoned/${id}`,
    kind: "patient",
    title: `${job ? jobTitle(job) : "An order"} (${id}) ${job?.state === "failed" ? "has failed" : "is cancelled"}`,
    text: "No robot comes for it. Clear it away.",
  };
}

function replaced(id) {
  const job = entry(`job/${id}`);
  return {
    key: `replaced/${id}`,
    kind: "patient",
    title: `${job ? jobTitle(job) : "An order"} (${id}) has gone stale`,
    text: "Clear it away. It gets a new ticket.",
  };
}

/** What to make, and for whom. */
function order(id, item, machine) {
  const job = entry(`job/${id}`);
  const title = item ? sentence(item) : job ? jobTitle(job) : id;
  const facts = [machine && label(machine), job && placeText(job), job?.recipient, id];
  return h(
    "span.grow",
    null,
    h("strong", null, title),
    h("span.muted", null, facts.filter(Boolean).join(" · ")),
    job?.note && h("span.ticket-note", null, `“${job.note}”`),
  );
}

const time = (figure, caption, tone) => h("span.when", { class: tone }, h("strong.figure", null, figure), h("span.muted", null, caption));

function ticketInHand(station, { job, index, machine, item, state, start, end, confirmable }) {
  const due = start + (entry(`job/${job}`)?.process[index]?.duration ?? end - start);
  return h(
    "div.ticket",
    { key: `${job}/${index}` },
    order(job, item, machine),
    timeInHand(station, state, state === "running" ? end : due),
    confirmable && readyButton(station, job, index, "primary"),
  );
}

function readyButton(station, job, index, tone) {
  const ready = command("POST", `stations/${encodeURIComponent(station.name)}/ready`, { job, index });
  return h("button.large", { ...ready, class: tone, "aria-label": `${job} is ready` }, icon("check"), "Ready");
}

function timeInHand(station, state, due) {
  if (state === "unknown") return time("?", "an operator must decide", "late");
  if (standsStill() || station.state === "lost" || !isCurrent()) return time("–", "on hold");
  return due >= now() ? time(countdown(due - now()), "left") : time(countdown(now() - due), "over", "late");
}

function plannedTicket(station, { job, index, machine, item, start, confirmable }) {
  const brought = station.visits.find((visit) => visit.job === job && visit.type === "drop" && visit.start <= start);
  const caption = brought ? `after ${brought.robot} brings it` : `start at ${timeOfDayAt(start)}`;
  return h(
    "div.ticket",
    { key: `${job}/${index}` },
    order(job, item, machine),
    isCurrent() && time(countdown(start - now()), caption),
    confirmable && readyButton(station, job, index),
  );
}

function readyRow(id) {
  const job = entry(`job/${id}`);
  const why = job?.waiting && h("span.muted.why", null, plainSentence(job.waiting));
  return h("div.ticket", { key: id }, order(id), job?.stale && h("span.pill.failed", null, "Stale"), why);
}

function visitRow({ robot, type, job, start }, position) {
  const found = entry(`job/${job}`);
  const what = `${type === "drop" ? "brings" : "collects"} ${found ? jobTitle(found) : ""} (${job})`;
  return h(
    "div.ticket",
    { key: position },
    avatar(robot, robotColours()(robot)),
    h("span.grow", null, h("strong", null, robot), h("span.muted", null, what)),
    isCurrent() && time(start > now() ? countdown(start - now()) : "now", ""),
  );
}
