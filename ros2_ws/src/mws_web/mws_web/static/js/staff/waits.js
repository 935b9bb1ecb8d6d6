// Steps at which a robot waits for a person.

import { h } from "../dom.js";
import { countdown } from "../format.js";
import { confirmButtons } from "../job-actions.js";
import { orderText, stepText } from "../jobs.js";
import { openSteps } from "../robots.js";
import { entry, isCurrent, now, standsStill } from "../store.js";
import { said } from "../wording.js";

// A stopped fleet's steps all wait, and its banner says why.
const waitsForPerson = (step) => step.state === "waiting" && !standsStill();

/** One card for each machine that waits, and one for all the items of a visit. */
export function waitItems(robot) {
  const byResource = Map.groupBy(openSteps(robot).filter(waitsForPerson), (step) => step.machine);
  return [...byResource.values()].map((steps) => waiting(robot, steps));
}

function waiting(robot, steps) {
  const [first] = steps;
  const job = entry(`job/${first.job}`);
  const isTimed = first.confirmable && job?.waits_until != null && isCurrent();
  return {
    key: `step/${first.job}/${first.type}/${first.index}`,
    kind: "patient",
    title: `${robot.name} waits for a person`,
    text: [steps.map(line), said(first.detail)],
    timeLeft: isTimed && `${countdown(job.waits_until - now())} left`,
    buttons: first.confirmable ? confirmButtons(first.job, steps) : [],
  };
}

function line(step) {
  const job = entry(`job/${step.job}`);
  const where = step.compartment ? `, compartment ${step.compartment}` : "";
  return h(
    "span.line",
    null,
    `${job ? orderText(job) : step.job}. ${stepText(step)}${where}. `,
    job?.note && h("strong", null, `“${job.note}” `),
  );
}
