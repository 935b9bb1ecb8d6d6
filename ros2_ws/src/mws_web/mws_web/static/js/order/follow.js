// Following one order to the door.

import { h } from "../dom.js";
import { countdown, sentence, span, timeOfDayAt } from "../format.js";
import { icon } from "../icons.js";
import { askToCancel, confirmButton } from "../job-actions.js";
import { isOpen, jobBadge, jobTitle, robotOf, statePill, stepsOf, stepText } from "../jobs.js";
import { FloorMap } from "../map/floor-map.js";
import { placeName, site } from "../site.js";
import { entry, fleet, isCurrent, now } from "../store.js";
import { prefill } from "./form.js";
import { findJob } from "./mine.js";

const map = new FloorMap();

export function followView(id) {
  const job = findJob(id);
  const missing = job === null ? `There is no order ${id}.` : "Looking for the order…";
  return h(
    "div.narrow",
    null,
    h("a.back", { href: "#/order" }, icon("back"), "All orders"),
    job ? details(job) : h("p.card.empty", null, missing),
  );
}

function details(job) {
  const steps = stepsOf(job);
  const toConfirm = isOpen(job) && !job.cancelling && steps.find((step) => step.confirmable);
  const [headline, detail] = story(job, steps);
  return [
    h(
      "section.card.follow",
      { class: job.state },
      h(
        "header",
        null,
        jobBadge(job),
        h(
          "span.grow",
          null,
          h("strong", null, jobTitle(job)),
          h("span.muted", null, `${placeName(job.deliver_to)} · ${job.id}`),
        ),
        statePill(job),
      ),
      dial(job, steps),
      h("div.story", { role: "status" }, h("h1", null, headline), h("p.muted", null, detail)),
      toConfirm && confirmButton(job.id, toConfirm, "large"),
      h(
        "ol.steps",
        null,
        steps.map((step) => stepRow(step, job)),
      ),
    ),
    isOpen(job) && miniMap(job),
    isOpen(job) &&
      !job.cancelling &&
      h("button.large.quiet-danger", { onclick: () => askToCancel(job) }, "Cancel order"),
    !isOpen(job) &&
      site.products.has(job.product) &&
      h("a.button.large", { href: "#/order", onclick: () => prefill(job) }, "Order again"),
  ];
}

/** A headline and a line below it. */
function story(job, steps) {
  const robot = robotOf(job);
  const underWay = (type) => steps.find((step) => step.type === type && ["running", "waiting"].includes(step.state));
  if (job.state === "delivered")
    return ["Delivered", `${robot} brought it in ${span(job.finished_at - job.submitted_at - job.release)}.`];
  if (job.state === "failed") return ["It could not be delivered", sentence(job.reason)];
  if (job.state === "cancelled") return ["Cancelled", sentence(job.reason)];
  if (job.cancelling) return ["Cancelling", `Waiting for ${robot} to stop working on it.`];
  if (steps.some((step) => step.state === "unknown"))
    return ["Held up", "A step was interrupted. An operator will check it."];
  if (underWay("deliver")) return ["It is here", `${robot} is at ${placeName(underWay("deliver").location)}.`];
  if (job.waiting || fleet().stopped) return ["Held up", sentence(job.waiting || "the fleet is stopped.")];
  if (underWay("fetch")) return ["Being loaded", `${robot} is at ${placeName(underWay("fetch").location)}.`];
  if (underWay("process")) return ["Being made", `${robot} makes it on the way to you.`];
  if (job.state === "active") return ["On its way", `${robot} is bringing it.`];
  const title = job.submitted_at + job.release > now() ? "Scheduled" : "In the queue";
  return [title, robot ? `${robot} is due to bring it.` : "Finding a robot for it."];
}

function dial(job, steps) {
  const isHere = steps.at(-1).state !== "pending";
  const isTimed = isOpen(job) && !isHere && !job.cancelling && job.arrival !== null && isCurrent() && !fleet().stopped;
  const elapsed = (now() - job.submitted_at) / Math.max(job.arrival - job.submitted_at, 1);
  const done = isTimed ? Math.min(Math.max(elapsed, 0.01), 1) : Number(isHere || !isOpen(job));
  const sign = { delivered: "check", cancelled: "close", failed: "warning" }[job.state] ?? (isHere ? "pin" : "clock");
  const circle = { cx: 50, cy: 50, r: 46, pathLength: 1 };
  return h(
    "div.dial",
    null,
    h(
      "svg.ring",
      { viewBox: "0 0 100 100", "aria-hidden": true },
      h("circle", circle),
      done > 0 && h("circle.done", { ...circle, style: { "stroke-dashoffset": 1 - done } }),
    ),
    isTimed
      ? h(
          "div",
          { role: "timer" },
          h("strong.figure", null, countdown(job.arrival - now())),
          h("span.muted", null, `arrives ${timeOfDayAt(job.arrival)}`),
        )
      : icon(sign),
  );
}

function stepRow(step, job) {
  const state = isOpen(job) || step.state === "done" ? step.state : "pending";
  const word = { done: "done", running: "now", waiting: "waiting", unknown: "interrupted" }[state];
  return h(
    "li",
    { class: state },
    h("span.dot", null, state === "done" && icon("check")),
    h("span.grow", null, stepText(step), step.detail && h("span.muted", null, sentence(step.detail))),
    h("span.muted", null, word ?? span(step.duration)),
  );
}

function miniMap(job) {
  const robot = job.robot && entry(`position/${job.robot}`);
  const level = (robot || site.locations.get(job.deliver_to))?.level;
  return h("section.card.mini-map", null, map.view({ robots: robot ? [robot] : [], target: job.deliver_to, level }));
}
