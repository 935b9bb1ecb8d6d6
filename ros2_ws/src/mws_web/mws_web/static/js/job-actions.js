// What both the customer and the operator can do to a job.

import { call, jobPath } from "./api.js";
import { command, notify } from "./commands.js";
import { showDialog } from "./dialog.js";
import { h } from "./dom.js";
import { count } from "./format.js";
import { icon } from "./icons.js";
import { basketTitle } from "./jobs.js";
import { expectCancellation } from "./order/news.js";
import { placeName } from "./site.js";

/** An operator's list also gives the `id`. */
export function askToCancel(jobs, id) {
  const places = [...new Set(jobs.map((job) => job.place))];
  const where = places.length > 1 ? count(places.length, "place") : placeName(places[0]);
  const what = `${basketTitle(jobs)} for ${where}${id ? ` (${id})` : ""}.`;
  const loss = jobs.some((job) => job.state === "active") ? " Work on it has already begun." : "";
  showDialog({
    title: jobs.length > 1 ? `Cancel these ${jobs.length} items?` : "Cancel this order?",
    body: () => h("p", null, what + loss),
    action: jobs.length > 1 ? "Yes, cancel them" : "Yes, cancel it",
    danger: true,
    async submit() {
      const ids = jobs.map((job) => job.id);
      ids.forEach(expectCancellation);
      const { results } = await call("POST", "cancellations", { ids });
      const refused = results.filter((result) => !result.accepted).length;
      if (refused) notify(`${count(refused, "item")} had already finished`, true);
    },
  });
}

const DONE = { deliver: "It is taken", drop: "It is taken", process: "It is ready" };

/** For the `steps` that one confirmation of the job ends. Any compartments must be opened first. */
export function confirmButtons(jobId, steps, size) {
  const button = (selector, action, thanks, sign, text) =>
    h(selector, { key: action, class: size, ...command("POST", jobPath(jobId, action), undefined, thanks) }, icon(sign), text);
  const confirm = button("button.primary", "confirm", "thank you", "check", DONE[steps[0].type] ?? "It is loaded");
  const locked = steps.filter((step) => step.compartment);
  if (locked.length === 0) return [confirm];
  if (locked.every((step) => step.opened)) return [confirm, button("button", "open", undefined, "unlock", "Open again")];
  const names = new Set(locked.map((step) => step.compartment));
  const text = names.size > 1 ? `Open ${names.size} compartments` : `Open compartment ${locked[0].compartment}`;
  return [button("button.primary", "open", undefined, "unlock", text)];
}
