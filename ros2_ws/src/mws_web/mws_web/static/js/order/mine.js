// The orders that are this person's. Pushes hold only open and lately finished jobs, so older ones are fetched.

import { call, jobPath } from "../api.js";
import { isOpen } from "../jobs.js";
import { onPush } from "../live.js";
import { load, save } from "../saved.js";
import { entries, entry, fleet, redraw, store } from "../store.js";

const KEPT = 20;
/** By id: a job, or null where there is none. */
let fetched = new Map();
let asked = new Set();
let pushed = new Set();
let listed = false;
let scope = null;

// Without a login the server cannot tell people apart, so the browser remembers what it ordered.
const rememberedIds = () => load(`orders.${fleet().fleet_id}`, []);

export function remember(job) {
  if (!store.me.name) save(`orders.${fleet().fleet_id}`, [job.id, ...rememberedIds()].slice(0, KEPT));
  fetched.set(job.id, job);
}

/** The job; null where there is none; undefined until that is known. */
export function findJob(id) {
  const job = entry(`job/${id}`) ?? fetched.get(id);
  const isSettled = job === null || (job && (pushed.has(id) || !isOpen(job)));
  if (!isSettled && !asked.has(id) && store.link === "live") fetchJob(id);
  return job;
}

export function myOrders() {
  const ids = store.me.name
    ? [...fetched.values()].filter((job) => job?.owner === store.me.name).map((job) => job.id)
    : rememberedIds();
  const jobs = [...new Set(ids)]
    .filter((id) => fetched.has(id))
    .map(findJob)
    .filter(Boolean);
  jobs.sort((a, b) => isOpen(b) - isOpen(a) || b.submitted_utc - a.submitted_utc);
  return jobs.filter((job, index) => isOpen(job) || index < 5);
}

async function fetchJob(id) {
  const into = fetched;
  asked.add(id);
  try {
    into.set(id, await call("GET", jobPath(id)));
  } catch (refusal) {
    if ([404, 422].includes(refusal.status)) into.set(id, null);
    else setTimeout(() => asked.delete(id), 2000);
  }
  redraw();
}

async function fetchList() {
  const into = fetched;
  const filter = store.me.name ? [] : rememberedIds().map((id) => ["id", id]);
  listed = true;
  if (!store.me.name && !filter.length) return;
  try {
    const { jobs } = await call(
      "GET",
      `jobs?${new URLSearchParams([...filter, ["order", "newest"], ["limit", KEPT]])}`,
    );
    for (const job of jobs) if (!pushed.has(job.id)) into.set(job.id, job);
  } catch {
    listed = false;
  }
  redraw();
}

onPush((fresh) => {
  const current = `${fleet().fleet_id}/${store.me.name}`;
  if (fresh || current !== scope) [asked, listed] = [new Set(), false];
  if (current !== scope) [fetched, scope] = [new Map(), current];
  const jobs = entries("job");
  const remembered = new Set(rememberedIds());
  pushed = new Set(jobs.map((job) => job.id));
  for (const job of jobs) {
    asked.delete(job.id);
    if (fetched.has(job.id) || remembered.has(job.id) || job.owner === store.me.name) fetched.set(job.id, job);
  }
  if (!listed && !fleet().silent.includes("queue")) fetchList();
});
