// Choosing a product, a place and a time.

import { Refusal } from "../api.js";
import { h } from "../dom.js";
import { countdown, label, sentence, timeOfDay } from "../format.js";
import { icon } from "../icons.js";
import { isOpen, jobBadge, jobTitle, statePill } from "../jobs.js";
import { load, save } from "../saved.js";
import { placeName, site } from "../site.js";
import { changing, fleet, isCurrent, now, redraw } from "../store.js";
import { submitOnce } from "../submit.js";
import { errorNote, field, placeSelect, segments } from "../widgets.js";
import { myOrders, remember } from "./mine.js";

const draft = { product: "", place: load("place", ""), later: false, time: "", file: null };
let busy = false;
let refusal = null;

const edit = (changes) => {
  Object.assign(draft, changes);
  refusal = null;
};

export const prefill = (job) => edit({ product: job.product, place: job.deliver_to });

export const orderLink = (id) => `#/order/${encodeURIComponent(id)}`;

export function orderView() {
  const orders = myOrders();
  const open = orders.filter(isOpen);
  const earlier = orders.filter((job) => !isOpen(job));
  return h(
    "div.narrow",
    null,
    open.length > 0 && orderList("On the way", open),
    h("h1", null, "What can we bring you?"),
    site.products.size
      ? form()
      : h("p.card.empty", null, "This fleet offers no products. An operator can still submit a custom job."),
    earlier.length > 0 && orderList("Earlier", earlier),
  );
}

function form() {
  const product = site.products.get(draft.product);
  const place = site.locations.has(draft.place) ? draft.place : "";
  const times = [
    [false, "As soon as possible"],
    [true, "At a time"],
  ];
  const setTime = changing((event) => edit({ time: event.target.value }));
  return h(
    "form.order",
    { onsubmit },
    h("div.products", { role: "radiogroup", "aria-label": "Product" }, [...site.products].map(productCard)),
    product?.needs_document && documentField(),
    field(
      "Deliver to",
      placeSelect(place, (name) => edit({ place: name })),
    ),
    h(
      "div.field",
      null,
      h("span", null, "When"),
      segments("When", times, draft.later, (later) => edit({ later })),
    ),
    draft.later && field("Time", h("input", { type: "time", required: true, value: draft.time, oninput: setTime })),
    errorNote(refusal && sentence(refusal.message)),
    h("button.primary.large", { "aria-disabled": busy }, busy ? "Ordering…" : "Place order", !busy && icon("drive")),
  );
}

function productCard([name, product]) {
  const onchange = changing(() => edit({ product: name }));
  return h(
    "label.product",
    { key: name },
    h("input.unseen", { type: "radio", name: "product", required: true, checked: draft.product === name, onchange }),
    jobBadge(product),
    h("strong", null, label(name)),
    h("span.muted", null, product.description),
    h("span.tick", null, icon("check")),
  );
}

function documentField() {
  const onchange = changing((event) => edit({ file: event.target.files[0] ?? draft.file }));
  return h(
    "label.attach",
    null,
    h("input.unseen", { type: "file", accept: "application/pdf,.pdf", required: !draft.file, onchange }),
    icon("file"),
    h(
      "span",
      null,
      h("strong", null, draft.file?.name ?? "Attach a PDF"),
      h("span.muted", null, draft.file ? "Choose another" : "Up to 10 MB"),
    ),
  );
}

function orderList(title, jobs) {
  const row = (job) =>
    h(
      "a.order-row",
      { key: job.id, href: orderLink(job.id) },
      jobBadge(job),
      h(
        "span.grow",
        null,
        h("strong", null, jobTitle(job)),
        h("span.muted", null, `${placeName(job.deliver_to)} · ${timeOfDay(job.submitted_utc)}`),
      ),
      job.arrival > now() && isCurrent() ? h("strong.figure", null, countdown(job.arrival - now())) : statePill(job),
      icon("next"),
    );
  return h("section", { "aria-label": title }, h("h2.eyebrow", null, title), h("div.card", null, jobs.map(row)));
}

function secondsUntil(time) {
  const seconds = (new Date().setHours(...time.split(":"), 0, 0) - Date.now()) / 1000;
  if (seconds < -60) throw new Refusal(422, "that time has passed today; choose a later one");
  return Math.max(Math.round(seconds * fleet().time_scale), 0);
}

async function onsubmit(event) {
  event.preventDefault();
  if (busy) return;
  [busy, refusal] = [true, null];
  redraw();
  try {
    const body = { product: draft.product, deliver_to: draft.place };
    const file = site.products.get(draft.product).needs_document ? draft.file : null;
    const timed = draft.later ? { ...body, deliver_in: secondsUntil(draft.time) } : body;
    const job = await submitOnce([body, draft.later && draft.time], timed, file);
    save("place", draft.place);
    remember(job);
    // With no product chosen, a tap that lands before the next view does cannot order again.
    edit({ product: "", later: false, file: null });
    event.target.reset();
    location.hash = orderLink(job.id);
  } catch (error) {
    refusal = error;
  }
  busy = false;
  redraw();
}
