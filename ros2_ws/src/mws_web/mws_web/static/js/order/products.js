// The products, each of which can be put in the basket, and the PDF that some need.

import { h } from "../dom.js";
import { label } from "../format.js";
import { closedPill, hoursLines } from "../hours.js";
import { icon } from "../icons.js";
import { jobBadge } from "../jobs.js";
import { site } from "../site.js";
import { changing } from "../store.js";
import { iconButton } from "../widgets.js";

const MOST = 500;

export function productCards(draft, edit) {
  function setQuantity(name, quantity) {
    const items = new Map(draft.items);
    if (quantity > 0) items.set(name, Math.min(quantity, MOST));
    else items.delete(name);
    edit({ items });
  }
  const card = ([name, product]) =>
    productCard(name, product, draft.items.get(name) ?? 0, (quantity) => setQuantity(name, quantity));
  return h("div.products", { role: "group", "aria-label": "Products" }, [...site.products].map(card));
}

function productCard(name, product, quantity, set) {
  const onchange = changing((event) => set(event.target.checked ? 1 : 0));
  return h(
    "div.product",
    { key: name },
    h(
      "label",
      null,
      h("input.unseen", { type: "checkbox", checked: quantity > 0, onchange }),
      jobBadge(product),
      h(
        "span.grow",
        null,
        h("strong", null, label(name)),
        h("span.muted", null, product.description),
        hoursLines(name).map((line) => h("span.muted", null, line)),
        closedPill(name),
      ),
      quantity === 0 && h("span.add", null, icon("plus")),
    ),
    quantity > 0 && stepper(label(name), quantity, set),
  );
}

function stepper(name, quantity, set) {
  const step = (by) => changing(() => set(quantity + by));
  return h(
    "div.stepper",
    null,
    iconButton("minus", `One ${name} less`, step(-1)),
    h("output.figure", { "aria-label": `Quantity of ${name}` }, quantity),
    iconButton("plus", `One ${name} more`, step(1)),
  );
}

export function documentField(draft, edit) {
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
