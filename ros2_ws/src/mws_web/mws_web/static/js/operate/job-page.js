// One job, as staff see it.

import { h } from "../dom.js";
import { timeOfDay } from "../format.js";
import { icon } from "../icons.js";
import { isOpen, jobBadge, jobLink, jobTitle, placeText, stepsOf } from "../jobs.js";
import { findJob } from "../order/mine.js";
import { stepList } from "../step-list.js";
import { isOperator } from "../store.js";
import { plainSentence } from "../wording.js";
import { jobActions, jobPills, robotText } from "./job-row.js";

export function jobView(id) {
  const job = findJob(id);
  const missing = job === null ? `There is no job ${id}.` : "Looking for the job…";
  return h(
    "div.narrow",
    null,
    h("a.back", { href: isOperator() ? "#/fleet" : "#/work" }, icon("back"), isOperator() ? "Fleet" : "Work"),
    job ? card(job) : h("h1.card.empty", null, missing),
  );
}

function card(job) {
  const messages = [job.waiting, job.reason, ...stepsOf(job).map((step) => step.detail)].filter(Boolean);
  return h(
    "section.card.follow.job-page",
    null,
    h("header", null, jobBadge(job), h("h1.grow", null, jobTitle(job)), h("span", null, isOperator() && jobActions(job))),
    h("p", null, jobPills(job)),
    messages.map((message) => h("p", null, plainSentence(message))),
    job.note && h("p.order-note", null, job.note),
    h("dl.facts", null, facts(job)),
    stepList(job),
  );
}

const deed = (utc, name) => utc && timeOfDay(utc) + (name ? ` by ${name}` : "");

function facts(job) {
  const rows = [
    ["Id", job.id],
    ["Place", placeText(job)],
    ["For", job.recipient],
    ["Ordered by", job.owner],
    ["Ordered", timeOfDay(job.submitted_utc)],
    ["Booked for", job.deliver_at_utc && timeOfDay(job.deliver_at_utc)],
    [job.station && !job.robot ? "It is" : isOpen(job) && !job.robot ? "Planned for" : "Robot", robotText(job)],
    ["Loaded", deed(job.loaded_utc, job.loaded_by)],
    ["Taken", deed(job.taken_utc, job.taken_by)],
    ["PDF", job.document],
    ["Left by", job.return_of && h("a", { href: jobLink(job.return_of) }, job.return_of)],
    ["Retry of", job.retry_of && h("a", { href: jobLink(job.retry_of) }, job.retry_of)],
  ];
  return rows.filter(([, value]) => value).map(([name, value]) => [h("dt.muted", null, name), h("dd", null, value)]);
}
