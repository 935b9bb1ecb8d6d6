// Places the draft, and sees it through a lost answer or a reload.
// Until the server has answered for certain, the tab keeps a copy of the draft with its key, and asks what became of it.

import { call, Refusal } from "../api.js";
import { notify } from "../commands.js";
import { timeOfDay } from "../format.js";
import { orderLink } from "../jobs.js";
import { onPush } from "../live.js";
import { load, save } from "../saved.js";
import { redraw, store } from "../store.js";
import { submitOnce } from "../submit.js";
import { clearDraft, draft, draftBody, edit, needsDocument } from "./draft.js";
import { rememberBasket, rememberRecurring } from "./mine.js";
import { recurring } from "./recurring.js";

const STILL_WANTED_MS = 120_000;
const ASK_EVERY_MS = 2000;
const ECHO_MS = 2000;
let isRestored = false;
let askedAt = -Infinity;
let placedAt = -Infinity;

export let isPlacing = false;

const unanswered = () => load("unanswered", null, "sessionStorage");

const keepUnanswered = (copy) => save("unanswered", copy, "sessionStorage");

const isRecent = ({ sentAt }) => Date.now() - sentAt < STILL_WANTED_MS;

export async function placeOrder() {
  const isEcho = !draft.items.size && performance.now() - placedAt < ECHO_MS;
  if (isPlacing || isEcho) return;
  const earlier = unanswered();
  isPlacing = true;
  edit({});
  redraw();
  try {
    await send(draftBody());
  } catch (refusal) {
    // That this try is refused says nothing of an earlier one.
    if (!refusal.uncertain) keepUnanswered(earlier);
    if (refusal.field === "Idempotency-Key") await takeEarlierTry(refusal);
    else edit({ refusal });
  }
  isPlacing = false;
  redraw();
}

async function send(body) {
  const copy = { ...draft, items: [...draft.items], file: null };
  keepUnanswered({ draft: copy, owner: store.me.name, sentAt: Date.now() });
  if (draft.when === "repeat") {
    const order = await submitOnce(draft.key, "recurring", body);
    rememberRecurring(order);
    recurring.forget();
    notify(`it will come ${order.repeat}; next ${timeOfDay(order.next_utc)}`);
    finish();
  } else {
    follow((await submitOnce(draft.key, "baskets", body, needsDocument() ? draft.file : null)).jobs);
  }
}

function follow(jobs) {
  rememberBasket(jobs);
  finish();
  location.hash = orderLink(jobs[0].id);
}

function finish() {
  keepUnanswered(null);
  save("place", draft.place);
  save("linked", null);
  clearDraft();
  placedAt = performance.now();
}

/** The draft's key has ordered something else. Show that, and free the form for another order. */
async function takeEarlierTry({ message }) {
  notify(message, true);
  await askAfterOrder();
  recurring.forget();
  finish();
}

async function askAfterOrder() {
  const { key } = draft;
  askedAt = performance.now();
  try {
    const { jobs } = await call("GET", `jobs?${new URLSearchParams({ key, limit: 500 })}`);
    if (jobs.length && draft.key === key) follow(jobs);
  } catch {
    // It is asked again with a later push.
  }
}

/** After a reload. An order whose PDF is gone, or that may no longer be wanted, is left to its customer to send. */
async function restore(kept) {
  if (kept.owner !== store.me.name) return keepUnanswered(null);
  edit({ ...kept.draft, items: new Map(kept.draft.items) });
  if (!needsDocument() && isRecent(kept)) return placeOrder();
  await askAfterOrder();
  const advice = needsDocument() ? "attach the PDF, and place it again" : "place it again if you still want it";
  if (unanswered()) edit({ refusal: new Refusal(0, `this order was not confirmed: ${advice}`) });
  redraw();
}

onPush(() => {
  const kept = unanswered();
  if (kept && !isPlacing) {
    if (!isRestored) restore(kept);
    else if (isRecent(kept) && performance.now() - askedAt > ASK_EVERY_MS) askAfterOrder();
  }
  isRestored = true;
});
