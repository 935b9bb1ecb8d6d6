// The order that is being filled in.

import { Refusal } from "../api.js";
import { load } from "../saved.js";
import { site } from "../site.js";
import { newKey } from "../submit.js";
import { freshTiming, timingBody } from "./when.js";

export const NO_REPEAT = "an order with a PDF cannot repeat";

const fresh = () => ({ key: newKey(), items: new Map(), file: null, note: "", recipient: "", ...freshTiming() });

/** `refusal` is why it was not placed. It goes with the next change. */
export const draft = { place: load("place") ?? "", refusal: null, ...fresh() };

export const edit = (changes) => Object.assign(draft, { refusal: null }, changes);

export const clearDraft = () => edit(fresh());

export function prefill(jobs) {
  const items = new Map();
  for (const { product } of jobs) items.set(product, (items.get(product) ?? 0) + 1);
  const [{ place, note, recipient }] = jobs;
  edit({ items, place, note: note ?? "", recipient: recipient ?? "" });
}

/** By name, so that the sequence in which they were tapped makes no other order. */
export const chosenItems = () =>
  [...draft.items].filter(([name]) => site.products.has(name)).sort(([a], [b]) => a.localeCompare(b));

/** Those in the basket that a reload has taken off the menu. */
export const withdrawnItems = () => [...draft.items.keys()].filter((name) => !site.products.has(name));

export const needsDocument = () => chosenItems().some(([name]) => site.products.get(name).needs_document);

export const cannotRepeat = () => needsDocument() && draft.when === "repeat";

export function draftBody() {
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
