// The orders that are this person's. Pushes hold only open and lately finished jobs, so older ones are fetched.

import { call, jobPath } from "../api.js";
import { notify } from "../commands.js";
import { basketKey, isOpen } from "../jobs.js";
import { onPush } from "../live.js";
import { load, save } from "../saved.js";
import { entries, entry, fleet, redraw, store } from "../store.js";

const KEPT = 100;
const LISTED = 100;
/** By id: a job, or null where there is none. */
let fetched = new Map();
let asked = new Set();
let askedBaskets = new Set();
let pushed = new Set();
let listed = false;
let scope = null;
let older = { offset: 0, total: 0 };

// Without a login the server cannot tell people apart, so the browser remembers what it ordered.
const remembered = (kind) => load(`${kind}.${fleet().fleet_id}`, []);

function remember(kind, id) {
  if (!store.me.name) save(`${kind}.${fleet().fleet_id}`, [...new Set([id, ...remembered(kind)])].slice(0, KEPT));
}

/** The function that tells whether a job is this person's. */
function ownership() {
  if (store.me.name) return (job) => job.owner === store.me.name;
  const baskets = new Set(remembered("orders"));
  const series = new Set(remembered("recurring"));
  const isOrderedHere = (job) => job && (baskets.has(basketKey(job)) || series.has(job.recurring));
  return (job) => isOrderedHere(job) || isOrderedHere(fetched.get(job.retry_of));
}

export const isMyRecurring = (order) =>
  store.me.name ? order.owner === store.me.name : remembered("recurring").includes(order.id);

export const rememberRecurring = (order) => remember("recurring", order.id);

/** The jobs of one basket, as the server has just answered. */
export function rememberBasket(jobs) {
  remember("orders", basketKey(jobs[0]));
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
  const mine = [...fetched.values()].filter(Boolean).filter(ownership());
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
  const { jobs, total } = await call("GET", `jobs?${new URLSearchParams([...filter, ["order", "newest"], ["limit", limit]])}`);
  for (const job of jobs) if (!pushed.has(job.id)) into.set(job.id, job);
  redraw();
  return total;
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

export const hasOlder = () => older.offset < older.total;

/** Fetch the next page of a signed-in person's orders. */
async function fetchOwned() {
  const { offset } = older;
  const total = await fetchJobs(Object.entries({ owner: store.me.name, offset }), LISTED);
  older = { offset: offset + LISTED, total };
}

export function fetchOlder() {
  if (hasOlder()) fetchOwned().catch((refusal) => notify(refusal.message, true));
}

function fetchRemembered() {
  const filters = [remembered("orders").map((id) => ["id", id]), ...remembered("recurring").map((id) => [["recurring", id]])];
  return Promise.all(filters.filter((filter) => filter.length).map((filter) => fetchJobs(filter, LISTED)));
}

async function fetchList() {
  listed = true;
  try {
    await (store.me.name ? fetchOwned() : fetchRemembered());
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
  const current = fleet().fleet_id;
  if (fresh || current !== scope) {
    asked = new Set();
    askedBaskets = new Set();
    listed = false;
    older = { offset: 0, total: 0 };
  }
  if (current !== scope) fetched = new Map();
  scope = current;
  const jobs = entries("job");
  const isMine = ownership();
  pushed = new Set(jobs.map((job) => job.id));
  for (const job of jobs) {
    asked.delete(job.id);
    if (fetched.has(job.id) || isMine(job)) fetched.set(job.id, job);
    if (job.retry_of && isMine(job) && !remembered("orders").includes(job.id)) remember("orders", job.id);
  }
  if (fleet().silent.includes("queue")) return;
  if (!listed) fetchList();
  fetchVanished();
});
