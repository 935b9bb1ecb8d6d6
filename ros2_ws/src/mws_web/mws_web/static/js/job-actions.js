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

export const confirmButton = (jobId, step, size) =>
  h(
    "button.primary",
    { class: size, ...command("POST", jobPath(jobId, "confirm"), undefined, "thank you") },
    icon("check"),
    { deliver: "It is taken", drop: "It is taken", process: "It is ready" }[step.type] ?? "It is loaded",
  );
