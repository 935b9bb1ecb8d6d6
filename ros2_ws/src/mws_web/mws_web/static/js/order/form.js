// Filling a basket, and choosing a place and a time.

import { Refusal } from "../api.js";
import { notify } from "../commands.js";
import { h } from "../dom.js";
import { countdown, label, sentence, timeOfDay } from "../format.js";
import { icon } from "../icons.js";
import { basketTitle, isOpen, itemsTitle, jobBadge, leadingJob, orderLink, statePill } from "../jobs.js";
import { load, save } from "../saved.js";
import { placeName, site } from "../site.js";
import { changing, isCurrent, now, redraw, store } from "../store.js";
import { submitOnce } from "../submit.js";
import { errorNote, field, placeSelect } from "../widgets.js";
import { myBaskets, remember } from "./mine.js";
import { isWaitedFor } from "./news.js";
import { documentField, productCards } from "./products.js";
import { recurring, recurringOrders, recurringRow } from "./recurring.js";
import { freshTiming, timingBody, timingFields } from "./when.js";

const EARLIER_SHOWN = 5;
const NO_REPEAT = "an order with a PDF cannot repeat";
const freshDraft = () => ({ items: new Map(), file: null, note: "", recipient: "", ...freshTiming() });
const draft = { place: load("place", ""), ...freshDraft() };
let linkedPlace = null;
let busy = false;
let refusal = null;

const edit = (changes) => {
  Object.assign(draft, changes);
  refusal = null;
};

export function prefill(jobs) {
  const items = new Map();
  for (const { product } of jobs) items.set(product, (items.get(product) ?? 0) + 1);
  const [{ deliver_to: place, note, recipient }] = jobs;
  edit({ items, place, note: note ?? "", recipient: recipient ?? "" });
}

/** `place` is the one that the page's address names. It is chosen once, so that it can still be changed. */
export function orderView(place = null) {
  if (place !== null && place !== linkedPlace) edit({ place });
  linkedPlace = place;
  const isUnknown = place !== null && draft.place === place && !isOffered(place);
  const baskets = myBaskets();
  const open = baskets.filter((jobs) => jobs.some(isOpen));
  const earlier = baskets.filter((jobs) => !jobs.some(isOpen)).slice(0, EARLIER_SHOWN);
  const repeating = recurringOrders().filter((order) => order.owner === store.me.name);
  return h(
    "div.narrow",
    null,
    list("On the way", open.map(basketRow)),
    h("h1", null, "What can we bring you?"),
    isUnknown && errorNote(`Nothing is delivered to ${label(place)}. Choose a place below.`),
    site.products.size
      ? form()
      : h("p.card.empty", null, "This fleet offers no products. An operator can still submit a custom job."),
    list(
      "Repeating",
      repeating.map((order) => recurringRow(order, false)),
    ),
    list("Earlier", earlier.map(basketRow)),
  );
}

const isOffered = (name) => site.destinations.some((place) => place.name === name);

const chosenItems = () => [...draft.items].filter(([name]) => site.products.has(name));

const needsDocument = () => chosenItems().some(([name]) => site.products.get(name).needs_document);

const cannotRepeat = () => needsDocument() && draft.when === "repeat";

function form() {
  const choosePlace = (place) => edit({ place });
  const summary = itemsTitle(chosenItems().map(([name, quantity]) => [label(name), quantity]));
  return h(
    "form.order",
    { onsubmit },
    productCards(draft, edit),
    needsDocument() && draft.when !== "repeat" && documentField(draft, edit),
    field("Deliver to", placeSelect(isOffered(draft.place) ? draft.place : "", choosePlace, {}, site.destinations)),
    timingFields(draft, edit),
    h("div.pair", null, textField("For (optional)", "recipient", 200), textField("Note (optional)", "note", 1000)),
    errorNote(cannotRepeat() ? sentence(NO_REPEAT) : refusal && sentence(refusal.withoutField)),
    h(
      "div.checkout",
      null,
      summary && h("p.muted", null, summary),
      h("button.primary.large", { "aria-disabled": busy }, busy ? "Ordering…" : "Place order", !busy && icon("drive")),
    ),
  );
}

function textField(text, name, maxlength) {
  const oninput = changing((event) => edit({ [name]: event.target.value }));
  return field(text, h("input", { value: draft[name], maxlength, oninput }));
}

const list = (title, rows) =>
  rows.length > 0 && h("section", { "aria-label": title }, h("h2.eyebrow", null, title), h("div.card", null, rows));

function basketRow(jobs) {
  const job = leadingJob(jobs);
  const time = job.deliver_at_utc ? `for ${timeOfDay(job.deliver_at_utc)}` : timeOfDay(job.submitted_utc);
  return h(
    "a.order-row",
    { key: jobs[0].id, href: orderLink(job.id) },
    jobBadge(job),
    h(
      "span.grow",
      null,
      h("strong", null, basketTitle(jobs)),
      h("span.muted", null, `${placeName(job.deliver_to)} · ${time}`),
    ),
    progressMark(job),
    icon("next"),
  );
}

function progressMark(job) {
  if (isWaitedFor(job) && job.notice?.event === "arrived") return h("span.pill.delivered", null, "It is here");
  if (isOpen(job) && job.arrival > now() && isCurrent()) return h("strong.figure", null, countdown(job.arrival - now()));
  return statePill(job);
}

function body() {
  if (!chosenItems().length) throw new Refusal(422, "choose what you would like first");
  if (cannotRepeat()) throw new Refusal(422, NO_REPEAT);
  return {
    items: chosenItems().map(([product, quantity]) => ({ product, quantity })),
    deliver_to: draft.place,
    note: draft.note.trim() || undefined,
    recipient: draft.recipient.trim() || undefined,
    ...timingBody(draft),
  };
}

async function placeOrder() {
  if (draft.when === "repeat") {
    const order = await submitOnce("recurring", body());
    recurring.forget();
    notify(`it will come ${order.repeat}; next ${timeOfDay(order.next_utc)}`);
  } else {
    const { jobs } = await submitOnce("baskets", body(), needsDocument() ? draft.file : null);
    remember(jobs);
    location.hash = orderLink(jobs[0].id);
  }
}

async function onsubmit(event) {
  event.preventDefault();
  if (busy) return;
  busy = true;
  refusal = null;
  redraw();
  try {
    await placeOrder();
    save("place", draft.place);
    // With an empty basket, a tap that lands before the next view does cannot order again.
    edit(freshDraft());
  } catch (error) {
    refusal = error;
  }
  busy = false;
  redraw();
}
