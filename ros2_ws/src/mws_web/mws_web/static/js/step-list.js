// A job's steps, and how far each has got.

import { h } from "./dom.js";
import { sentence, span } from "./format.js";
import { icon } from "./icons.js";
import { isOpen, stepsOf, stepText } from "./jobs.js";
import { standsStill } from "./store.js";

export function stepList(job) {
  const rows = stepsOf(job).map((step) => stepRow(step, job));
  return h("ol.steps", null, rows);
}

const instruction = ({ detail, compartment }) =>
  compartment ? `Compartment ${compartment}: ${detail}` : sentence(detail);

function stepRow(step, job) {
  const state = isOpen(job) || step.state === "done" ? step.state : "pending";
  const waiting = standsStill() ? "paused" : "waiting";
  const word = { done: "done", running: "now", waiting, unknown: "interrupted" }[state];
  return h(
    "li",
    { class: state },
    h("span.dot", null, state === "done" && icon("check")),
    h("span.grow", null, stepText(step), step.confirmable && h("span.muted", null, instruction(step))),
    h("span.muted", null, word ?? span(step.duration)),
  );
}
