// This person's orders: those on the way, those that repeat, and the earlier ones.

import { h } from "../dom.js";
import { countdown, timeOfDay } from "../format.js";
import { icon } from "../icons.js";
import { basketPill, basketTitle, isOpen, jobBadge, leadingJob, orderLink, outcomes, placeText } from "../jobs.js";
import { changing, isCurrent, now } from "../store.js";
import { fetchOlder, hasOlder, isMyRecurring, myBaskets } from "./mine.js";
import { isWaitedFor } from "./news.js";
import { recurringOrders, recurringRow } from "./recurring.js";

const MORE_SHOWN = 20;
let shown = 5;

export function openOrders() {
  const open = myBaskets().filter((jobs) => jobs.some(isOpen));
  return list("On the way", open.map(basketRow));
}

export function repeatingOrders() {
  const row = (order) => recurringRow(order, false);
  return list("Repeating", recurringOrders().filter(isMyRecurring).map(row));
}

export function earlierOrders() {
  const earlier = myBaskets().filter((jobs) => !jobs.some(isOpen));
  const onclick = changing(() => {
    shown += MORE_SHOWN;
    if (shown > earlier.length) fetchOlder();
  });
  const more = (earlier.length > shown || hasOlder()) && h("button.more", { onclick }, "Show more");
  return list("Earlier", earlier.slice(0, shown).map(basketRow), more);
}

const list = (title, rows, footer) =>
  (rows.length > 0 || footer) &&
  h("section", { "aria-label": title }, h("h2.eyebrow", null, title), h("div.card", null, rows, footer));

function basketRow(jobs) {
  const job = leadingJob(jobs);
  const time = job.deliver_at_utc ? `for ${timeOfDay(job.deliver_at_utc)}` : timeOfDay(job.submitted_utc);
  const facts = [placeText(job), job.recipient, time, job.retry_of && "second try"];
  return h(
    "a.order-row",
    { key: jobs[0].id, href: orderLink(job.id) },
    jobBadge(job),
    h(
      "span.grow",
      null,
      h("strong", null, basketTitle(jobs)),
      outcomes(jobs) && h("span", null, outcomes(jobs)),
      h("span.muted", null, facts.filter(Boolean).join(" · ")),
    ),
    progressMark(job) ?? basketPill(jobs),
    icon("next"),
  );
}

function progressMark(job) {
  if (isWaitedFor(job) && job.notice?.event === "arrived") return h("span.pill.delivered", null, "It is here");
  if (isOpen(job) && job.arrival > now() && isCurrent()) return h("strong.figure", null, countdown(job.arrival - now()));
  return null;
}
