// What the plan amounts to: the work in hand, what is booked for later, what is in line, and what has no time at all.

import { count, span } from "../format.js";
import { isInLine, isOpen } from "../jobs.js";
import { entries, entry } from "../store.js";

const SHORTEST_BREAK = 120; // seconds

let kept = { plans: [], bars: [] };

function plannedBars() {
  const plans = entries("plan");
  if (plans.length !== kept.plans.length || plans.some((plan, i) => plan !== kept.plans[i])) {
    const bars = plans.flat().map(([, start, duration, job]) => ({ start, end: start + duration, job }));
    kept = { plans, bars: bars.sort((a, b) => a.start - b.start) };
  }
  return kept.bars;
}

/** The work in hand ends with the last step before the whole fleet takes a break that is longer than that work. */
export function outlook(time) {
  const bars = plannedBars().filter((bar) => bar.end > time);
  let busyUntil = time;
  let end = time;
  for (const bar of bars) {
    if (bar.start - busyUntil > Math.max(busyUntil - time, SHORTEST_BREAK)) break;
    busyUntil = Math.max(busyUntil, bar.end);
    if (bar.job) end = Math.max(end, bar.end);
  }
  const later = bars.filter((bar) => bar.start > end && bar.job);
  const durations = bars.filter((bar) => bar.start <= end).map((bar) => bar.end - bar.start);
  return {
    inHand: end - time,
    whole: Math.max(time, ...bars.map((bar) => bar.end)) - time,
    typicalBar: durations.sort((a, b) => a - b)[Math.floor(durations.length / 2)] ?? 0,
    laterJobs: new Set(later.map((bar) => bar.job)).size,
    laterIn: later[0]?.start - time,
    jobsInLine: entries("job").filter(isInLine).length,
    untimedJobs: entries("job").filter((job) => isOpen(job) && !job.cancelling && job.arrival === null).length,
  };
}

export function summary({ inHand, laterJobs, laterIn, jobsInLine, untimedJobs }) {
  if (!laterJobs && !jobsInLine && !untimedJobs) {
    if (!inHand) return "Nothing planned";
    return `All done in ${span(inHand)}${entry("plan").optimal ? ", proven the soonest" : ""}`;
  }
  const parts = [
    untimedJobs > 0 && `${count(untimedJobs, "job")} with no arrival time`,
    inHand > 0 && `${span(inHand)} of work in hand`,
    jobsInLine > 0 && `${count(jobsInLine, "more job")} in line`,
    laterJobs > 0 && `${count(laterJobs, "job")} for later, starting in ${span(laterIn)}`,
  ];
  return parts.filter(Boolean).join(" · ");
}
