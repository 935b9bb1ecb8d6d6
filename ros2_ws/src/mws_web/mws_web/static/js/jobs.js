// Words and pictures for jobs and their steps.

import { h } from "./dom.js";
import { label, sentence } from "./format.js";
import { icon, machineIcon } from "./icons.js";
import { placeName } from "./site.js";

export const KINDS = ["fetch", "process", "deliver"];

export const isOpen = (job) => job.state === "queued" || job.state === "active";

export const stepsOf = (job) => KINDS.flatMap((type) => job[type].map((step) => ({ type, ...step })));

export const robotOf = (job) => job.robot ?? job.planned_robot;

/** So far down a long queue that it is not planned yet: it has a rough arrival, and no robot. */
export const isInLine = (job) => job.state === "queued" && job.arrival !== null && !job.planned_robot;

export function jobTitle(job) {
  if (job.product) return label(job.product);
  if (job.return_of) return `Return of ${job.deliver[0].item}`;
  return sentence(stepsOf(job).findLast((step) => step.item)?.item ?? "custom job");
}

/** For staff: "Hot lunch for Ada (hot_lunch-3)". */
export function orderText(job) {
  const person = job.recipient ?? job.owner;
  return `${jobTitle(job)}${person ? ` for ${person}` : ""} (${job.id})`;
}

export const jobLink = (id) => `#/job/${encodeURIComponent(id)}`;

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
  const waitedFor = open.find((job) => stepsOf(job).some((step) => step.confirmable && step.type !== "process"));
  return waitedFor ?? open[0] ?? inState("failed") ?? inState("delivered") ?? jobs[0];
}

/** "2 delivered, 1 cancelled"; null while the items of a basket have not gone different ways. */
export function outcomes(jobs) {
  const byOutcome = Map.groupBy(jobs, (job) => (isOpen(job) ? "to come" : job.state));
  const present = ["delivered", "to come", "cancelled", "failed"].filter((outcome) => byOutcome.has(outcome));
  return present.length > 1 ? present.map((outcome) => `${byOutcome.get(outcome).length} ${outcome}`).join(", ") : null;
}

/** "Lounge" or, for what is collected there, "Lounge to Kitchen". */
export const placeText = ({ place, deliver_to: end }) =>
  !place ? "A station" : place === end ? placeName(place) : `${placeName(place)} to ${placeName(end)}`;

/** For a job or a product. */
export function jobBadge(job) {
  const name = machineIcon(job.process.at(-1)?.machine);
  return h("span.badge", { class: name }, icon(name));
}

export function stepText({ type, item, location, on_board: onBoard = true }) {
  if (type === "collect") return `Take the order on board at ${placeName(location)}`;
  if (type === "drop") return `Leave the order at ${placeName(location)}`;
  if (type === "fetch") return `Collect ${item || "the item"} at ${placeName(location)}`;
  if (type === "process") return `Make ${item || "the item"}${onBoard ? " on board" : ""}`;
  return `Hand over ${item ? `${item} ` : ""}at ${placeName(location)}`;
}

export function statePill(job) {
  const state = job.cancelling && isOpen(job) ? "cancelling" : job.state;
  return h("span.pill", { class: state }, label(state));
}

export function basketPill(jobs) {
  if (jobs.some(isOpen) || !outcomes(jobs)) return statePill(leadingJob(jobs));
  return h("span.pill.partly", null, `${jobs.filter((job) => job.state === "delivered").length} of ${jobs.length}`);
}
