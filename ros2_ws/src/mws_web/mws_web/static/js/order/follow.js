// Following one order to the door.

import { h } from "../dom.js";
import { countdown, timeOfDay, timeOfDayAt } from "../format.js";
import { icon } from "../icons.js";
import { askToCancel, confirmButtons } from "../job-actions.js";
import {
  basketPill,
  basketTitle,
  isOpen,
  jobBadge,
  jobLink,
  jobTitle,
  leadingJob,
  outcomes,
  placeText,
  statePill,
  stepsOf,
} from "../jobs.js";
import { FloorMap } from "../map/floor-map.js";
import { site } from "../site.js";
import { stepList } from "../step-list.js";
import { entry, isCurrent, isOperator, isStaff, now, standsStill, store } from "../store.js";
import { iconButton } from "../widgets.js";
import { prefill } from "./draft.js";
import { basketOf, findJob } from "./mine.js";
import { isWaitedFor } from "./news.js";
import { partlyText, progressText, visitsText } from "./progress-text.js";
import { signalsView } from "./signals.js";

const map = new FloorMap();

export function followView(id) {
  const job = findJob(id);
  const missing = job === null ? `There is no order ${id}.` : "Looking for the order…";
  return h(
    "div.narrow",
    null,
    h("a.back", { href: "#/order" }, icon("back"), "All orders"),
    job ? details(basketOf(job)) : h("h1.card.empty", null, missing),
  );
}

const goesOn = (job) => isOpen(job) && !job.cancelling;

/** Staff see every order, and cancel only their own. */
const canBeCancelled = (job) => goesOn(job) && (isOperator() || job.owner === store.me.name);

function details(jobs) {
  const job = leadingJob(jobs);
  const open = jobs.filter(canBeCancelled);
  const canRepeat = !isOpen(job) && jobs.every(({ product }) => site.products.has(product));
  return [
    progressCard(job, jobs),
    jobs.length > 1 && h("ul.card.items", { "aria-label": "Items", tabindex: 0 }, jobs.map(itemRow)),
    isOpen(job) && [signalsView(), miniMap(job)],
    open.length > 0 && h("button.large.quiet-danger", { onclick: () => askToCancel(open) }, "Cancel order"),
    canRepeat && h("a.button.large", { href: "#/order", onclick: () => prefill(jobs) }, "Order again"),
    isStaff() && h("a.back", { href: jobLink(job.id) }, "Details for staff", icon("next")),
  ];
}

function progressCard(job, jobs) {
  const steps = stepsOf(job);
  const toConfirm = (item) => stepsOf(item).filter((step) => step.confirmable && step.type !== "process");
  const visit = jobs.filter((item) => goesOn(item) && item.robot === job.robot && toConfirm(item).length > 0);
  const isPartly = !isOpen(job) && outcomes(jobs);
  const [headline, detail] = isPartly ? partlyText(jobs) : progressText(job);
  const booked = job.deliver_at_utc && timeOfDay(job.deliver_at_utc);
  const facts = [placeText(job), job.recipient && `for ${job.recipient}`, booked, job.retry_of && "second try"];
  const file = jobs.find((item) => item.document)?.document;
  const isLate = isOpen(job) && job.notice?.event === "delayed" && !job.waiting && !standsStill();
  return h(
    "section.card.follow",
    { class: isPartly ? "partly" : job.state },
    h(
      "header",
      null,
      jobBadge(job),
      h(
        "span.grow",
        null,
        h("strong", null, basketTitle(jobs)),
        h("span.muted", null, facts.filter(Boolean).join(" · ")),
      ),
      basketPill(jobs),
    ),
    dial(job, steps),
    h(
      "div.story",
      { role: "status" },
      h("h1", null, headline),
      h("p.muted", null, detail),
      visitsText(jobs) && h("p", null, visitsText(jobs)),
      isOpen(job) && outcomes(jobs) && h("p", null, `${outcomes(jobs)}.`),
      isOpen(job) && jobs.some((item) => item.stale) && h("p", null, "It has waited too long, and is no longer fresh."),
      isLate && h("p.late", null, "It is later than we first said. Sorry for the wait."),
    ),
    visit.length > 0 && confirmButtons(visit[0].id, visit.flatMap(toConfirm), "large"),
    job.note && h("p.order-note", null, job.note),
    file && h("p.document.muted", null, icon("file"), file),
    stepList(job),
  );
}

const itemRow = (job, index) =>
  h(
    "li.order-row",
    { key: job.id },
    h("span.grow", null, jobTitle(job)),
    statePill(job),
    canBeCancelled(job) && iconButton("close", `Cancel item ${index + 1}`, () => askToCancel([job])),
  );

/** The time in the dial and the words below it, or null where no time is known. */
function timer(job, isHere) {
  if (!goesOn(job) || !isCurrent() || standsStill()) return null;
  const loadsHere = job.fetch.some((step) => step.confirmable && step.location === job.place);
  if (isWaitedFor(job) && (isHere || loadsHere)) return [job.waits_until, "the robot waits"];
  return isHere || job.arrival === null ? null : [job.arrival, `arrives ${timeOfDayAt(job.arrival)}`];
}

function dial(job, steps) {
  const isHere = job.deliver.length > 0 && steps.at(-1).state !== "pending";
  const [until, caption] = timer(job, isHere) ?? [];
  const isTimed = until !== undefined;
  const elapsed = (now() - job.submitted_at) / Math.max(job.arrival - job.submitted_at, 1);
  const done = isTimed && !isHere ? Math.min(Math.max(elapsed, 0.01), 1) : Number(isHere || !isOpen(job));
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
          h("strong.figure", { class: until - now() >= 3599 && "long" }, countdown(until - now())),
          h("span.muted", null, caption),
        )
      : icon(sign),
  );
}

function miniMap(job) {
  const robot = job.robot && (entry(`position/${job.robot}`) ?? entry(`robot/${job.robot}`));
  const level = (robot || site.locations.get(job.place))?.level;
  return h("section.card.mini-map", null, map.view({ robots: robot ? [robot] : [], target: job.place, level }));
}
