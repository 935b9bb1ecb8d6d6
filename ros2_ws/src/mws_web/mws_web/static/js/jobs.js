// Words and pictures for jobs and their steps.

import { h } from "./dom.js";
import { label, sentence } from "./format.js";
import { icon, machineIcon } from "./icons.js";
import { placeName } from "./site.js";

export const KINDS = ["fetch", "process", "deliver"];

export const isOpen = (job) => job.state === "queued" || job.state === "active";

export const stepsOf = (job) => KINDS.flatMap((type) => job[type].map((step) => ({ type, ...step })));

export const robotOf = (job) => job.robot ?? job.planned_robot;

export function jobTitle(job) {
  if (job.product) return label(job.product);
  return sentence(stepsOf(job).findLast((step) => step.item)?.item ?? "custom job");
}

/** For a job or a product. */
export function jobBadge(job) {
  const name = machineIcon(job.process.at(-1)?.machine);
  return h("span.badge", { class: name }, icon(name));
}

export function stepText({ type, item, location, machine }) {
  if (type === "fetch") return `Collect ${item || "the item"} at ${placeName(location)}`;
  if (type === "process") return `Make ${item || "the item"} in the ${machine.replaceAll("_", " ")}`;
  return `Hand over ${item ? `${item} ` : ""}at ${placeName(location)}`;
}

export function statePill(job) {
  const state = job.cancelling && isOpen(job) ? "cancelling" : job.state;
  return h("span.pill", { class: state }, label(state));
}
