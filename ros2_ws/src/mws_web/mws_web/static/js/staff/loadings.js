// What robots will come to collect, soonest first, so that staff can have it ready.

import { h } from "../dom.js";
import { countdown, sentence } from "../format.js";
import { isOpen, jobBadge, jobLink, jobTitle, placeText, robotOf } from "../jobs.js";
import { placeName } from "../site.js";
import { entries, entry, isCurrent, now, store } from "../store.js";

const LISTED = 50;

/** When the plan has a job's fetch begin, on the fleet clock; Infinity while it has no time. */
function plannedStart(job, index) {
  const isThisFetch = ([type, , , id, position]) => type === "fetch" && id === job.id && position === index;
  return entry(`plan/${robotOf(job)}`)?.find(isThisFetch)?.[1] ?? Infinity;
}

function loadings() {
  const isToCome = ({ step }) => step.state === "pending" && ["", step.location].includes(store.me.place);
  return entries("job")
    .filter((job) => isOpen(job) && !job.cancelling)
    .flatMap((job) => job.fetch.map((step, index) => ({ job, step, index })))
    .filter(isToCome)
    .map((loading) => ({ ...loading, start: plannedStart(loading.job, loading.index) }))
    .sort((a, b) => a.start - b.start || a.job.submitted_at - b.job.submitted_at);
}

export function loadingsView() {
  const all = loadings();
  if (all.length === 0) return null;
  return h(
    "section",
    { "aria-label": "To have ready" },
    h("h2.eyebrow", null, "To have ready"),
    h(
      "div.card",
      null,
      all.slice(0, LISTED).map(row),
      all.length > LISTED && h("p.empty", null, `And ${all.length - LISTED} more.`),
    ),
  );
}

function row({ job, step, index, start }) {
  const what = step.item ? sentence(step.item) : jobTitle(job);
  const facts = [job.product && jobTitle(job) !== what && jobTitle(job), placeText(job), job.recipient ?? job.owner];
  return h(
    "a.order-row",
    { key: `${job.id}/${index}`, href: jobLink(job.id) },
    jobBadge(job),
    h(
      "span.grow",
      null,
      h("strong", null, `${what} at ${placeName(step.location)}`),
      h("span.muted", null, facts.filter(Boolean).join(" · ")),
      job.note && h("span", null, `“${job.note}”`),
    ),
    start < Infinity && isCurrent() && h("strong.figure", null, countdown(start - now())),
  );
}
