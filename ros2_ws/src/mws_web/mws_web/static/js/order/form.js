// Filling a basket, and choosing a place and a time.

import { h } from "../dom.js";
import { label, sentence } from "../format.js";
import { isClosed } from "../hours.js";
import { icon } from "../icons.js";
import { itemsTitle } from "../jobs.js";
import { raiseShield } from "../shield.js";
import { destinationCalled, site } from "../site.js";
import { changing, isStaff, store } from "../store.js";
import { errorNote, field, placeSelect } from "../widgets.js";
import { plainSentence } from "../wording.js";
import { cannotRepeat, chosenItems, draft, edit, needsDocument, NO_REPEAT, withdrawnItems } from "./draft.js";
import { earlierOrders, openOrders, repeatingOrders } from "./lists.js";
import { isPlacing, placeOrder } from "./placing.js";
import { documentField, productCards } from "./products.js";
import { timingFields } from "./when.js";

let linkedPlace = null;

/** `place` is the one that the page's address names. It is chosen once, so that it can still be changed. */
export function orderView(place = null) {
  if (place !== null && place !== linkedPlace) edit({ place: destinationCalled(place) ?? place });
  linkedPlace = place;
  if (isTied() && draft.place !== store.me.place) edit({ place: store.me.place });
  const isUnknown = !isTied() && place !== null && draft.place === place && !isOffered(place);
  const isTiedToNothing = isTied() && !isOffered(draft.place);
  return h(
    "div.narrow",
    null,
    openOrders(),
    h("h1", null, "What can we bring you?"),
    isUnknown && errorNote(`Nothing is delivered to ${label(place)}. Choose a place below.`),
    isTiedToNothing && errorNote(`Your sign-in is for ${label(draft.place)}, which is no place here. Please tell staff.`),
    site.products.size
      ? form()
      : h("p.card.empty", null, "This fleet offers no products. An operator can still submit a custom job."),
    repeatingOrders(),
    earlierOrders(),
  );
}

const isTied = () => Boolean(store.me.place) && !isStaff();

const isOffered = (name) => site.destinations.some((place) => place.name === name);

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
    withdrawnItems().map((name) => errorNote(`${label(name)}: no longer offered, so it is left out of your order.`)),
    errorNote(objection()),
    h(
      "div.checkout",
      null,
      summary && h("p.muted", null, summary),
      h("button.primary.large", { "aria-disabled": isPlacing }, isPlacing ? "Ordering…" : ["Place order", icon("drive")]),
    ),
  );
}

function objection() {
  if (cannotRepeat()) return sentence(NO_REPEAT);
  if (draft.refusal) return plainSentence(draft.refusal.withoutField);
  const closed = chosenItems().filter(([name]) => draft.when === "now" && isClosed(name));
  return closed.length > 0 && `Closed now: ${closed.map(([name]) => label(name)).join(", ")}. Choose a later time.`;
}

function textField(text, name, maxlength) {
  const oninput = changing((event) => edit({ [name]: event.target.value }));
  return field(text, h("input", { value: draft[name], maxlength, oninput }));
}

function onsubmit(event) {
  event.preventDefault();
  raiseShield();
  placeOrder();
}
