// The one modal dialog: a form that stays open, with the cause, until it succeeds or is dismissed.

import { h } from "./dom.js";
import { raiseShield, shieldView } from "./shield.js";
import { redraw } from "./store.js";
import { errorNote, iconButton } from "./widgets.js";
import { plainSentence } from "./wording.js";

let open = null;

/** `body(refusal)` draws the content. `submit()` may throw a Refusal. `action` names its button. */
export function showDialog(dialog) {
  open = { ...dialog, key: Math.random(), refusal: null, busy: false };
  raiseShield();
  redraw();
}

export const closeDialog = () => open?.element?.close();

export function dialogView() {
  const dialog = open;
  if (!dialog) return null;

  function close() {
    raiseShield();
    dialog.element.close();
  }

  function mounted(element) {
    dialog.element = element;
    element.showModal();
  }

  function onclose() {
    if (open === dialog) open = null;
    redraw();
  }

  async function onsubmit(event) {
    event.preventDefault();
    raiseShield();
    if (dialog.busy) return;
    Object.assign(dialog, { busy: true, refusal: null });
    redraw();
    try {
      await dialog.submit();
      close();
    } catch (refusal) {
      Object.assign(dialog, { busy: false, refusal });
      redraw();
    }
  }

  return h(
    "dialog",
    { key: dialog.key, class: dialog.wide && "wide", "aria-labelledby": "dialog-title", mounted, onclose },
    h(
      "form",
      { onsubmit },
      h("header", null, h("h2", { id: "dialog-title" }, dialog.title), iconButton("close", "Close", close)),
      h("div.dialog-body", null, dialog.body(dialog.refusal)),
      errorNote(dialog.refusal && plainSentence(dialog.refusal.message)),
      h(
        "footer",
        null,
        h("button", { type: "button", onclick: close }, "Not now"),
        h("button", { class: dialog.danger ? "danger" : "primary", "aria-disabled": dialog.busy }, dialog.action),
      ),
    ),
    shieldView(), // the page's own lies under the dialog
  );
}
