// The queue, from the pushes, and the history, a page at a time from the API.

import { call } from "../api.js";
import { notify } from "../commands.js";
import { h } from "../dom.js";
import { countdown, sentence, span, timeOfDay } from "../format.js";
import { icon } from "../icons.js";
import { askToCancel } from "../job-actions.js";
import { isOpen, jobBadge, jobTitle, robotOf, statePill } from "../jobs.js";
import { orderLink } from "../order/form.js";
import { placeName } from "../site.js";
import { changing, entries, entry, fleet, isCurrent, now, redraw, store } from "../store.js";
import { errorNote, iconButton, segments } from "../widgets.js";
import { showCustomJob } from "./custom-job.js";

const PAGE = 15;
const history = { jobs: [], total: 0, loadedFor: null, loading: false, error: "" };
let tab = "queue";
let offset = 0;

export function jobsView() {
  const open = entries("job").filter(isOpen);
  open.sort((a, b) => (a.state === "queued") - (b.state === "queued") || a.submitted_utc - b.submitted_utc);
  const total = tab === "queue" ? open.length : history.total;
  if (offset >= total) offset = Math.max(Math.ceil(total / PAGE) - 1, 0) * PAGE;
  if (tab === "history") refreshHistory();
  const jobs = tab === "queue" ? open.slice(offset, offset + PAGE) : history.jobs;
  const tabs = [
    ["queue", ["Queue", h("span.count.plain", null, open.length)]],
    ["history", "History"],
  ];
  return h(
    "section.card.jobs",
    { "aria-label": "Jobs" },
    h(
      "header.card-head",
      null,
      h("h2.grow", null, "Jobs"),
      h("button.small", { onclick: download }, icon("download"), "Export CSV"),
      segments("Jobs shown", tabs, tab, (name) => ([tab, offset] = [name, 0])),
    ),
    tab === "history" && errorNote(history.error),
    jobs.length
      ? table(jobs)
      : h("p.empty", null, tab === "queue" ? "Nothing is waiting." : "No job has finished yet."),
    total > PAGE && pager(total),
  );
}

async function refreshHistory() {
  const wanted = JSON.stringify([offset, entry("totals"), fleet().fleet_id, fleet().silent, store.link]);
  if (history.loading || history.loadedFor === wanted) return;
  history.loading = true;
  try {
    const query = `state=delivered&state=cancelled&state=failed&order=newest&offset=${offset}&limit=${PAGE}`;
    const { jobs, total } = await call("GET", `jobs?${query}`);
    Object.assign(history, { jobs, total, loadedFor: wanted, error: "", loading: false });
  } catch (refusal) {
    history.error = sentence(refusal.message);
    setTimeout(() => (history.loading = false), 2000);
  }
  redraw();
}

function table(jobs) {
  const heads = [
    "Job",
    "To",
    "Robot",
    "State",
    "Ordered",
    tab === "queue" ? "Arrives in" : "Took",
    h("span.unseen", null, "Actions"),
  ];
  return h(
    "table",
    null,
    h(
      "thead",
      null,
      h(
        "tr",
        null,
        heads.map((head) => h("th", null, head)),
      ),
    ),
    h("tbody", null, jobs.map(row)),
  );
}

function row(job) {
  const note = job.waiting || job.reason;
  const subtitle = [job.id, job.owner, job.document].filter(Boolean).join(" · ");
  return h(
    "tr",
    { key: job.id },
    h(
      "td",
      null,
      h(
        "a.job",
        { href: orderLink(job.id) },
        jobBadge(job),
        h("span.grow", null, h("strong", null, jobTitle(job)), h("span.muted", null, subtitle)),
      ),
    ),
    h("td", null, placeName(job.deliver_to)),
    h("td", { class: !job.robot && "muted" }, robotOf(job) ?? "–"),
    h("td", null, statePill(job), note && h("span.muted.why", null, sentence(note))),
    h("td.muted", null, timeOfDay(job.submitted_utc)),
    h("td.figure", null, timing(job)),
    h("td", null, action(job)),
  );
}

function timing(job) {
  if (!isOpen(job)) return span(job.finished_at - job.submitted_at);
  if (job.arrival === null || !isCurrent()) return "–";
  const isLate =
    job.deadline !== null && job.arrival + job.deliver.at(-1).duration > job.submitted_at + job.deadline + 1;
  return [countdown(job.arrival - now()), isLate && h("span.pill.failed", null, "Late")];
}

function action(job) {
  if (isOpen(job)) return !job.cancelling && iconButton("close", `Cancel ${job.id}`, () => askToCancel(job));
  const text = job.state === "failed" ? "Retry" : "Repeat";
  return h("button.small", { "aria-label": `${text} ${job.id}`, onclick: () => showCustomJob(job) }, text);
}

function pager(total) {
  const turn = (by) => changing(() => (offset += by));
  return h(
    "footer.pager",
    null,
    h("span.muted", null, `${offset + 1}–${Math.min(offset + PAGE, total)} of ${total}`),
    iconButton("back", "Previous page", turn(-PAGE), { disabled: offset === 0 }),
    iconButton("next", "Next page", turn(PAGE), { disabled: offset + PAGE >= total }),
  );
}

// A plain link could not carry the token.
async function download() {
  try {
    const href = URL.createObjectURL(await call("GET", "jobs.csv"));
    Object.assign(document.createElement("a"), { href, download: "jobs.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (refusal) {
    notify(refusal.message, true);
  }
}
