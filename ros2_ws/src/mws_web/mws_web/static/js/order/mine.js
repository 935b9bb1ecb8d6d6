// The orders that are this person's. Pushes hold only open and lately finished jobs, so older ones are fetched.

import { call, jobPath } from "../api.js";
import { basketKey, isOpen } from "../jobs.js";
import { onPush } from "../live.js";
import { load, save } from "../saved.js";
import { entries, entry, fleet, redraw, store } from "../store.js";

const KEPT = 20;
const LISTED = 100;
/** By id: a job, or null where there is none. */
let fetched = new Map();
let asked = new Set();
let askedBaskets = new Set();
let pushed = new Set();
let listed = false;
let scope = null;

// Without a login the server cannot tell people apart, so the browser remembers what it ordered.
const rememberedIds = () => load(`orders.${fleet().fleet_id}`, []);

const isMine = (job, remembered) => (store.me.name ? job.owner === store.me.name : remembered.has(basketKey(job)));

/** The jobs of one basket, as the server has just answered. */
export function remember(jobs) {
  if (!store.me.name) save(`orders.${fleet().fleet_id}`, [basketKey(jobs[0]), ...rememberedIds()].slice(0, KEPT));
  for (const job of jobs) fetched.set(job.id, job);
  askedBaskets.add(basketKey(jobs[0]));
}

/** The job; null where there is none; undefined until that is known. */
export function findJob(id) {
  const job = entry(`job/${id}`) ?? fetched.get(id);
  const isSettled = job === null || (job && (pushed.has(id) || !isOpen(job)));
  if (!isSettled && !asked.has(id) && store.link === "live") fetchJob(id);
  return job;
}

export function allMyJobs() {
  const remembered = new Set(rememberedIds());
  const mine = [...fetched.values()].filter((job) => job && isMine(job, remembered));
  return mine.map((job) => entry(`job/${job.id}`) ?? job);
}

/** Newest first, each a list of jobs. */
export function myBaskets() {
  const baskets = [...Map.groupBy(allMyJobs(), basketKey).values()];
  // A browser remembers only the first job of each.
  if (!store.me.name) for (const [{ basket }] of baskets) if (basket && !askedBaskets.has(basket)) fetchBasket(basket);
  return baskets.sort((a, b) => b[0].submitted_utc - a[0].submitted_utc);
}

/** `job` and those that were ordered with it. */
export function basketOf(job) {
  if (!job.basket) return [job];
  if (!askedBaskets.has(job.basket)) fetchBasket(job.basket);
  const known = [job, ...fetched.values(), ...entries("job")].filter((other) => other?.basket === job.basket);
  const latest = new Map(known.map((other) => [other.id, other]));
  return [...latest.values()].sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
}

async function fetchBasket(basket) {
  askedBaskets.add(basket);
  try {
    await fetchJobs([["basket", basket]], 500);
  } catch {
    setTimeout(() => askedBaskets.delete(basket), 2000);
  }
}

async function fetchJobs(filter, limit) {
  const into = fetched;
  const { jobs } = await call("GET", `jobs?${new URLSearchParams([...filter, ["order", "newest"], ["limit", limit]])}`);
  for (const job of jobs) if (!pushed.has(job.id)) into.set(job.id, job);
  redraw();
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
  const filter = store.me.name ? [["owner", store.me.name]] : rememberedIds().map((id) => ["id", id]);
  listed = true;
  try {
    if (filter.length) await fetchJobs(filter, LISTED);
  } catch {
    listed = false;
  }
}

/** A job can finish and leave the pushes between two of them, as when hundreds are cancelled. */
function fetchVanished() {
  const vanished = [...fetched.values()].filter((job) => job && isOpen(job) && !pushed.has(job.id) && !asked.has(job.id));
  for (const job of vanished) asked.add(job.id);
  for (const [key, [job]] of Map.groupBy(vanished, basketKey)) {
    if (job.basket) fetchBasket(key);
    else fetchJob(key);
  }
}

onPush((fresh) => {
  const current = `${fleet().fleet_id}/${store.me.name}`;
  if (fresh || current !== scope) {
    asked = new Set();
    askedBaskets = new Set();
    listed = false;
  }
  if (current !== scope) fetched = new Map();
  scope = current;
  const jobs = entries("job");
  const remembered = new Set(rememberedIds());
  pushed = new Set(jobs.map((job) => job.id));
  for (const job of jobs) {
    asked.delete(job.id);
    if (fetched.has(job.id) || isMine(job, remembered)) fetched.set(job.id, job);
  }
  if (fleet().silent.includes("queue")) return;
  if (!listed) fetchList();
  fetchVanished();
});
