// Placing a finished job's order again: the same product, for the same person, with the same note.

import { jobPath } from "../api.js";
import { notify } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { jobTitle, placeText } from "../jobs.js";
import { newKey, submitOnce } from "../submit.js";
import { field } from "../widgets.js";

export function reorderButton(job, selector) {
  if (job.return_of) return null;
  const verb = job.state === "failed" ? "Retry" : "Repeat";
  return h(selector, { "aria-label": `${verb} ${job.id}`, onclick: () => askToReorder(job, verb) }, verb);
}

function askToReorder(job, verb) {
  const key = newKey();
  let file = null;
  const onchange = (event) => (file = event.target.files[0]);
  const picker = { type: "file", accept: "application/pdf,.pdf", required: true, onchange };
  const facts = [placeText(job), job.recipient && `for ${job.recipient}`, job.owner && `ordered by ${job.owner}`];
  showDialog({
    title: `${verb} ${job.id}?`,
    body: () => [
      h("p", null, h("strong", null, jobTitle(job)), ` · ${facts.filter(Boolean).join(" · ")}`),
      job.note && h("p.order-note", null, job.note),
      job.document && field(`Attach ${job.document} again, as it is not kept`, h("input", picker)),
    ],
    action: "Order it again",
    async submit() {
      const { id, state } = await submitOnce(key, jobPath(job.id, "reorder"), {}, file);
      notify(`it is ordered again as ${id}, which is ${state}`);
    },
  });
}
