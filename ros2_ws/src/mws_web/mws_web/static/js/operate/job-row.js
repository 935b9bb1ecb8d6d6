// One job in the operator's table.

import { h } from "../dom.js";
import { countdown, span, timeOfDay } from "../format.js";
import { askToCancel } from "../job-actions.js";
import { isOpen, jobBadge, jobTitle, orderLink, robotOf, statePill } from "../jobs.js";
import { placeName } from "../site.js";
import { isCurrent, now } from "../store.js";
import { iconButton } from "../widgets.js";
import { askToAmend } from "./amend.js";
import { showCustomJob } from "./custom-job.js";

/** `checkbox` is null where jobs cannot be selected. */
export function jobRow(job, checkbox) {
  const why = job.waiting || job.reason;
  const facts = [job.id, job.owner, job.recipient && `for ${job.recipient}`, job.document];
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
    h("td", null, h("div.job", null, checkbox, h("a.job", { href: orderLink(job.id) }, jobBadge(job), summary))),
    h("td", null, placeName(job.deliver_to), job.deliver_at_utc && booking(job)),
    h("td", { class: !job.robot && !job.named_robot && "muted" }, robotText(job)),
    h(
      "td",
      null,
      statePill(job),
      isOpen(job) && job.priority !== 1 && h("span.pill.paused", null, `Priority ${job.priority}`),
      job.stale && h("span.pill.failed", null, "Stale"),
      why && h("span.muted.why", null, why),
    ),
    h("td.muted", null, timeOfDay(job.submitted_utc)),
    h("td.figure", null, timing(job)),
    h("td", null, actions(job)),
  );
}

const booking = (job) => h("span.muted.why", null, `for ${timeOfDay(job.deliver_at_utc)}`);

const robotText = (job) => (job.named_robot && !job.robot ? `only ${job.named_robot}` : (robotOf(job) ?? "–"));

function timing(job) {
  if (!isOpen(job)) return span(job.finished_at - job.submitted_at);
  if (job.arrival === null || !isCurrent()) return "–";
  const isLate =
    job.deadline !== null && job.arrival + job.deliver.at(-1).duration > job.submitted_at + job.deadline + 1;
  return [countdown(job.arrival - now()), isLate && h("span.pill.failed", null, "Late")];
}

function actions(job) {
  if (isOpen(job)) {
    return [
      job.state === "queued" && iconButton("edit", `Change ${job.id}`, () => askToAmend(job)),
      !job.cancelling && iconButton("close", `Cancel ${job.id}`, () => askToCancel([job], job.id)),
    ];
  }
  const text = job.state === "failed" ? "Retry" : "Repeat";
  return h("button.small", { "aria-label": `${text} ${job.id}`, onclick: () => showCustomJob(job) }, text);
}
