// Changing a queued job's priority, and naming its robot.

import { call, jobPath } from "../api.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { changing, robots } from "../store.js";
import { field } from "../widgets.js";

export function askToAmend(job) {
  const draft = { priority: String(job.priority), robot: job.named_robot ?? "" };
  const bound = (name) => ({ value: draft[name], oninput: changing((event) => (draft[name] = event.target.value)) });
  const able = robots().filter((robot) => job.process.every((step) => robot.machines.includes(step.machine)));
  const options = able.map(({ name }) => h("option", { value: name }, name));
  showDialog({
    title: `Change ${job.id}`,
    body: () => [
      field("Priority", h("input", { type: "number", min: 0, step: "any", required: true, ...bound("priority") })),
      h("p.muted", null, "The usual priority is 1. A job with a higher one goes first."),
      field("Robot", h("select", bound("robot"), h("option", { value: "" }, "Any that can"), options)),
    ],
    action: "Save",
    submit() {
      const changes = {};
      if (Number(draft.priority) !== job.priority) changes.priority = Number(draft.priority);
      if ((draft.robot || null) !== job.named_robot) changes.robot = draft.robot || null;
      return call("PATCH", jobPath(job.id), changes);
    },
  });
}
