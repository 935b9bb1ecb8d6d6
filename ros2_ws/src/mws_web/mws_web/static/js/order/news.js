// Tells this person of each new notice on their orders. It runs on pushes, as a hidden tab is never drawn.

import { countdown, span } from "../format.js";
import { basketKey, isOpen, jobTitle, orderLink, stepsOf } from "../jobs.js";
import { onPush } from "../live.js";
import { showNotification } from "../notifications.js";
import { isCurrent, isStaff, now } from "../store.js";
import { allMyJobs } from "./mine.js";
import { chime } from "./signals.js";

const NEWS = {
  loading: { headline: "Ready to be loaded", tune: "good" },
  arrived: { headline: "It is here", tune: "good" },
  delivered: { headline: "Delivered", tune: "good" },
  delayed: { headline: "Delayed", tune: "bad" },
  stale: { headline: "No longer fresh", tune: "bad" },
  failed: { headline: "Not delivered", tune: "bad" },
  cancelled: { headline: "Cancelled", tune: "bad" },
};
const SAME_NEWS_MS = 20_000;

/** By job id: the notice last seen, or null. */
let seen = new Map();
const toldAt = new Map();
const cancelledHere = new Set();
let missedHeadline = null;

/** Nobody needs to be told of what they did themselves. */
export const expectCancellation = (id) => cancelledHere.add(id);

onPush(() => {
  const jobs = allMyJobs();
  for (const job of jobs) {
    // What had happened before the page first saw the order is no news.
    if (job.notice && seen.has(job.id) && seen.get(job.id)?.id !== job.notice.id) tell(job, seen.get(job.id));
  }
  seen = new Map(jobs.map((job) => [job.id, job.notice ?? seen.get(job.id) ?? null]));
});

/** A guest is not called to the door for a robot that stands in the kitchen. */
const waitsForOthers = (job) => !isStaff() && stepsOf(job).some((step) => step.for_staff);

function tell(job, before) {
  const { event, text, id } = job.notice;
  if (["loading", "arrived"].includes(event) && waitsForOthers(job)) return;
  if (event === "cancelled" && cancelledHere.has(job.id)) return;
  if (document.hidden) missedHeadline = NEWS[event].headline;
  if (event === "delivered" && before?.event === "arrived") return;
  const subject = `${basketKey(job)}/${event}`;
  if (job.basket && performance.now() - (toldAt.get(subject) ?? -Infinity) < SAME_NEWS_MS) return;
  toldAt.set(subject, performance.now());
  chime(NEWS[event].tune);
  showNotification(NEWS[event].headline, text, id, orderLink(job.id));
}

addEventListener("visibilitychange", () => (missedHeadline = null));

export const isWaitedFor = (job) => isOpen(job) && job.waits_until != null && !waitsForOthers(job);

/** What the tab's title says of this person's orders, or null. */
export function newsTitle() {
  const open = allMyJobs().filter(isOpen);
  const waited = open.find((job) => isWaitedFor(job) && job.notice);
  if (waited && isCurrent()) return `${NEWS[waited.notice.event].headline} · ${countdown(waited.waits_until - now())}`;
  const isHandedOver = (job) => job.deliver.some((step) => ["running", "waiting"].includes(step.state));
  if (open.some((job) => isHandedOver(job) && !waitsForOthers(job))) return NEWS.arrived.headline;
  if (missedHeadline) return missedHeadline;
  const [next] = open.sort((a, b) => (a.arrival ?? Infinity) - (b.arrival ?? Infinity) || 0);
  if (!next) return null;
  const time = next.arrival !== null && isCurrent() ? `in ${span(next.arrival - now())}` : "ordered";
  return next.notice?.event === "delayed" ? `Delayed · ${jobTitle(next)}` : `${jobTitle(next)} ${time}`;
}
