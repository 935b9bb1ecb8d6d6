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

export const orderLink = (id) => `#/order/${encodeURIComponent(id)}`;

/** The same for all jobs that were ordered together. */
export const basketKey = (job) => job.basket ?? job.id;

/** [["Coffee", 2], ["Parcel", 1]] as "2 × Coffee, Parcel". */
export const itemsTitle = (items) => items.map(([name, n]) => (n > 1 ? `${n} × ${name}` : name)).join(", ");

export function basketTitle(jobs) {
  const items = [...Map.groupBy(jobs, jobTitle)].map(([name, alike]) => [name, alike.length]);
  return itemsTitle(items.sort(([a], [b]) => a.localeCompare(b)));
}

/** The job that speaks for its basket: one that a robot waits with, the next to come, or else the worst news. */
export function leadingJob(jobs) {
  const open = jobs.filter(isOpen).sort((a, b) => (a.arrival ?? Infinity) - (b.arrival ?? Infinity) || 0);
  const inState = (state) => jobs.find((job) => job.state === state);
  const waitedFor = open.find((job) => stepsOf(job).some((step) => step.confirmable));
  return waitedFor ?? open[0] ?? inState("failed") ?? inState("delivered") ?? jobs[0];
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
