// One job in the operator's table.

import { h } from "../dom.js";
import { countdown, span, timeOfDay } from "../format.js";
import { askToCancel } from "../job-actions.js";
import { isInLine, isOpen, jobBadge, jobLink, jobTitle, placeText, robotOf, statePill } from "../jobs.js";
import { isCurrent, now } from "../store.js";
import { iconButton } from "../widgets.js";
import { plainWords } from "../wording.js";
import { askToAmend } from "./amend.js";
import { reorderButton } from "./reorder.js";

/** `checkbox` is null where jobs cannot be selected. */
export function jobRow(job, checkbox) {
  const why = job.waiting || job.reason;
  const facts = [job.id, job.owner, job.recipient && `for ${job.recipient}`, job.document];
  if (job.retry_of) facts.push(`retry of ${job.retry_of}`);
  const summary = h(
    "span.grow",
    null,
    h("strong", null, jobTitle(job)),
    h("span.muted", null, facts.filter(Boolean).join(" · ")),
    job.note && h("span.muted.job-note", { title: job.note }, `“${job.note}”`),
  );
  return h(
    "tr",
    { key: job.id },
    h("td", null, h("div.job", null, checkbox, h("a.job", { href: jobLink(job.id) }, jobBadge(job), summary))),
    h("td", null, placeText(job), job.deliver_at_utc && booking(job)),
    h("td", { class: !job.robot && !job.named_robot && !job.station && "muted" }, robotText(job)),
    h("td", null, jobPills(job), why && h("span.muted.why", null, plainWords(why))),
    h("td.muted", null, timeOfDay(job.submitted_utc)),
    h("td.figure", null, timing(job)),
    h("td", null, jobActions(job)),
  );
}

export const jobPills = (job) => [
  statePill(job),
  isOpen(job) && job.priority !== 1 && h("span.pill.paused", null, `Priority ${job.priority}`),
  job.stale && h("span.pill.failed", null, "Stale"),
  job.late && h("span.pill.failed", null, "Late"),
];

const booking = (job) => h("span.muted.why", null, `for ${timeOfDay(job.deliver_at_utc)}`);

export function robotText(job) {
  if (job.station && !job.robot) return `at ${job.station}`;
  if (job.named_robot && !job.robot) return `only ${job.named_robot}`;
  return robotOf(job) ?? (isInLine(job) ? "in line" : "–");
}

function timing(job) {
  if (!isOpen(job)) return span(job.finished_at - job.submitted_at);
  if (job.arrival === null || !isCurrent()) return "–";
  return isInLine(job) ? `about ${span(job.arrival - now())}` : countdown(job.arrival - now());
}

export function jobActions(job) {
  if (isOpen(job)) {
    return [
      job.state === "queued" && iconButton("edit", `Change ${job.id}`, () => askToAmend(job)),
      !job.cancelling && iconButton("close", `Cancel ${job.id}`, () => askToCancel([job], job.id)),
    ];
  }
  return reorderButton(job, "button.small");
}
