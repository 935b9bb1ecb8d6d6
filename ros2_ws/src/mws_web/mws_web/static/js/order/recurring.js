// Orders that repeat: a customer's own, or everyone's for an operator.

import { call } from "../api.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { label, sentence, timeOfDay } from "../format.js";
import { icon } from "../icons.js";
import { itemsTitle } from "../jobs.js";
import { Remote } from "../remote.js";
import { placeName } from "../site.js";
import { iconButton } from "../widgets.js";

const REFRESH_MS = 30_000;
export const recurring = new Remote();

export const recurringOrders = () => recurring.get("recurring", Math.floor(Date.now() / REFRESH_MS))?.recurring ?? [];

const titleOf = (order) => itemsTitle(order.items.map((item) => [label(item.product || "custom job"), item.quantity]));

function describe(order) {
  const { recipient } = order.items[0];
  return `${titleOf(order)}${recipient ? ` for ${recipient}` : ""}, ${order.repeat}`;
}

function askToEnd(order) {
  showDialog({
    title: "End this repeating order?",
    body: () => h("p", null, `${describe(order)}. Only what a robot has already begun still comes.`),
    action: "Yes, end it",
    danger: true,
    async submit() {
      await call("DELETE", `recurring/${encodeURIComponent(order.id)}`);
      recurring.forget();
    },
  });
}

export function recurringRow(order, withOwner) {
  const [{ deliver_to: place, recipient, note }] = order.items;
  const next = `next ${timeOfDay(order.next_utc)}`;
  const facts = [placeName(place), recipient && `for ${recipient}`, withOwner && order.owner, next];
  return h(
    "div.order-row",
    { key: order.id },
    h("span.badge", null, icon("repeat")),
    h(
      "span.grow",
      null,
      h("strong", null, titleOf(order)),
      h("span", null, sentence(order.repeat)),
      h("span.muted", null, facts.filter(Boolean).join(" · ")),
      note && h("span.muted", null, `“${note}”`),
    ),
    iconButton("close", `End ${describe(order)}`, () => askToEnd(order)),
  );
}
