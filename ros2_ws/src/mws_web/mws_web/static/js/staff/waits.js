// Steps at which a robot waits for a person.

import { countdown } from "../format.js";
import { confirmButton } from "../job-actions.js";
import { orderText, stepText } from "../jobs.js";
import { openSteps } from "../robots.js";
import { entry, isCurrent, now, standsStill } from "../store.js";
import { said } from "../wording.js";

// A stopped fleet's steps all wait, and its banner says why.
const waitsForPerson = (step) => step.state === "waiting" && !standsStill();

export const waitItems = (robot) =>
  openSteps(robot)
    .filter(waitsForPerson)
    .map((step) => waiting(robot, step));

function waiting(robot, step) {
  const job = entry(`job/${step.job}`);
  const isTimed = step.confirmable && job?.waits_until != null && isCurrent();
  return {
    key: `step/${step.job}/${step.type}/${step.index}`,
    kind: "patient",
    title: `${robot.name} waits for a person`,
    text: `${job ? orderText(job) : step.job}. ${stepText(step)}. ${said(step.detail)}`,
    timeLeft: isTimed && `${countdown(job.waits_until - now())} left`,
    buttons: [step.confirmable && confirmButton(step.job, step)],
  };
}
