// Orders that have lately failed, until they are retried or dismissed.

import { h } from "../dom.js";
import { orderText } from "../jobs.js";
import { load, save } from "../saved.js";
import { raiseShield } from "../shield.js";
import { changing, entries, fleet, isOperator, now } from "../store.js";
import { said } from "../wording.js";
import { reorderButton } from "./reorder.js";

const SHOWN_FOR = 3600; // real seconds
const KEPT = 100;

export function failureItems() {
  if (!isOperator()) return [];
  const jobs = entries("job");
  const retried = new Set(jobs.map((job) => job.retry_of));
  const dismissed = new Set(load("dismissed", []));
  const isRecent = (job) => (now() - job.finished_at) / fleet().time_scale < SHOWN_FOR;
  const failed = jobs.filter((job) => job.state === "failed" && !job.return_of && isRecent(job));
  return failed.filter((job) => !retried.has(job.id) && !dismissed.has(keyOf(job))).map(failure);
}

const keyOf = (job) => `failed/${job.id}/${job.submitted_utc}`;

function failure(job) {
  const onclick = changing(() => {
    raiseShield();
    save("dismissed", [keyOf(job), ...load("dismissed", [])].slice(0, KEPT));
  });
  return {
    key: keyOf(job),
    kind: "urgent",
    title: `${orderText(job)} was not delivered`,
    text: said(job.reason),
    buttons: [h("button", { onclick }, "Dismiss"), reorderButton(job, "button.primary")],
  };
}
