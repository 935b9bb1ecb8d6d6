// What both the customer and the operator can do to a job.

import { call, jobPath } from "./api.js";
import { command } from "./commands.js";
import { showDialog } from "./dialog.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { jobTitle } from "./jobs.js";
import { placeName } from "./site.js";

export function askToCancel(job) {
  const what = `${jobTitle(job)} for ${placeName(job.deliver_to)} (${job.id}).`;
  const loss = job.state === "active" ? ` ${job.robot} has begun it; what is on board stays there.` : "";
  showDialog({
    title: "Cancel this order?",
    body: () => h("p", null, what + loss),
    action: "Yes, cancel it",
    danger: true,
    submit: () => call("DELETE", jobPath(job.id)),
  });
}

export const confirmButton = (jobId, step, size) =>
  h(
    "button.primary",
    { class: size, ...command("POST", `${jobPath(jobId)}/confirm`) },
    icon("check"),
    step.type === "deliver" ? "It is taken" : "It is loaded",
  );
