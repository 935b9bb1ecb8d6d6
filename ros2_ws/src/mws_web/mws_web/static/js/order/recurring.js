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

const titleOf = (order) => itemsTitle(order.items.map((item) => [label(item.product), item.quantity]));

function askToEnd(order) {
  showDialog({
    title: "End this repeating order?",
    body: () => h("p", null, `${titleOf(order)}, ${order.repeat}. Only what a robot has already begun still comes.`),
    action: "Yes, end it",
    danger: true,
    async submit() {
      await call("DELETE", `recurring/${encodeURIComponent(order.id)}`);
      recurring.forget();
    },
  });
}

export function recurringRow(order, withOwner) {
  const facts = [placeName(order.items[0].deliver_to), withOwner && order.owner, `next ${timeOfDay(order.next_utc)}`];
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
    ),
    iconButton("close", `End ${titleOf(order)}, ${order.repeat}`, () => askToEnd(order)),
  );
}
