// What a customer reads about an order. The fleet's own words are for staff, and are not used here.

import { label, span } from "../format.js";
import { isInLine, isOpen, outcomes, robotOf, stepsOf } from "../jobs.js";
import { placeName } from "../site.js";
import { fleet, now } from "../store.js";

const SAME_VISIT = 15; // seconds between one hand-over and the next

/** A headline and a line below it. */
export function progressText(job) {
  const steps = stepsOf(job);
  const robot = robotOf(job) && label(robotOf(job));
  const underWay = (type) => steps.find((step) => step.type === type && ["running", "waiting"].includes(step.state));
  const isAt = (step) => `${robot} is at ${placeName(step.location)}.`;
  if (job.state === "delivered" && job.station) return ["Done", `It is at ${label(job.station)}.`];
  if (job.state === "delivered")
    return ["Delivered", `${robot} brought it in ${span(job.finished_at - job.submitted_at - job.release)}.`];
  if (job.state === "failed") return ["It could not be delivered", job.explanation];
  if (job.state === "cancelled") return ["Cancelled", "It will not be delivered."];
  if (job.cancelling) return ["Cancelling", "Waiting for the work on it to stop."];
  if (fleet().alarm) return ["Held up", "Deliveries go on when the alarm is over."];
  if (underWay("deliver")?.for_staff) return ["Being unloaded", isAt(underWay("deliver"))];
  if (underWay("deliver")) return ["It is here", isAt(underWay("deliver"))];
  if (fleet().stopped) return ["Held up", "Deliveries are paused for now."];
  if (job.waiting) return ["Held up", job.explanation];
  if (underWay("fetch")) return ["Being loaded", isAt(underWay("fetch"))];
  if (job.station) return stationText(job, underWay("process"), robot);
  if (underWay("process")?.state === "waiting") return ["Held up", "The robot's machine needs a moment."];
  if (underWay("process")) return ["Being made", `${robot} makes it on the way to you.`];
  if (job.state === "active") return ["On its way", `${robot} is bringing it.`];
  const isForLater = job.submitted_at + job.release > now();
  if (!isForLater && isInLine(job)) return ["In the queue", "Many orders are ahead of it, so the time is a rough guess."];
  return [isForLater ? "Scheduled" : "In the queue", robot ? `${robot} is due to bring it.` : "Finding a robot for it."];
}

function stationText(job, making, robot) {
  const station = label(job.station);
  const carrier = robot && job.deliver.length > 0 && robot !== station ? ` ${robot} is due to bring it.` : "";
  if (making) return ["Being made", `It is being made at ${station}.${carrier}`];
  const isMade = job.process.every(({ state }) => state === "done");
  return [isMade ? "Ready to go" : "Waiting its turn", `It is at ${station}.${carrier}`];
}

/** The same for a basket whose items have ended in different ways. */
export function partlyText(jobs) {
  const headline = jobs.some((job) => job.state === "delivered") ? "Partly delivered" : "Not delivered";
  const cause = jobs.find((job) => job.state === "failed")?.explanation ?? "";
  return [headline, `${outcomes(jobs)}. ${cause}`.trim()];
}

/** Null unless the rest of a basket comes in several visits. */
export function visitsText(jobs) {
  const timed = jobs.filter((job) => isOpen(job) && job.arrival !== null).sort((a, b) => a.arrival - b.arrival);
  const endOf = (job) => Math.max(job.arrival, now()) + (job.deliver.at(-1)?.duration ?? 0);
  const beginsVisit = (job, index, all) => index === 0 || job.arrival > endOf(all[index - 1]) + SAME_VISIT;
  const visits = [...Map.groupBy(timed, robotOf).values()].flatMap((own) => own.filter(beginsVisit)).length;
  return visits > 1 ? `It comes in ${visits} visits.` : null;
}
