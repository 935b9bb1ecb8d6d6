// Questions about a robot's status.

import { entry } from "./store.js";

export const isInTrouble = (robot) => ["stuck", "lost"].includes(robot.state) || Boolean(robot.fault || robot.not_clear);

export const isStation = (workstation) => "tickets" in workstation;

/** Those that need a person come first; the rest keep their order. */
export const troubleFirst = (robots) => [...robots].sort((a, b) => isInTrouble(b) - isInTrouble(a));

/** The steps that have started and are not done, each with its `job`. A customer is told of none. */
export const openSteps = (robot) =>
  Object.entries(robot.steps ?? {}).flatMap(([job, steps]) => steps.map((step) => ({ job, ...step })));

export const making = (robot) => openSteps(robot).filter((step) => step.type === "process" && step.state !== "unknown");

/** From what is left, as the time since a step began runs on while the fleet is stopped. */
export function progress({ job, index, elapsed, remaining }) {
  const duration = entry(`job/${job}`)?.process[index]?.duration ?? elapsed + remaining;
  return Math.min(Math.max(1 - remaining / (duration || 1), 0), 1);
}
