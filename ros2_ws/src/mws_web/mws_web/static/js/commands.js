// Buttons that ask something of the fleet, and the notes that tell how it went.

import { call } from "./api.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { raiseShield } from "./shield.js";
import { redraw } from "./store.js";
import { plainSentence } from "./wording.js";

const pending = new Set();
let notes = [];

export function notify(text, failed = false) {
  const note = { text: plainSentence(text), failed, key: Math.random() };
  notes = [...notes.slice(-2), note];
  const remove = () => {
    notes = notes.filter((other) => other !== note);
    redraw();
  };
  setTimeout(remove, failed ? 9000 : 3500);
  redraw();
}

export function notesView() {
  const view = ({ key, text, failed }) =>
    h("p.note", { key, class: failed && "failed" }, icon(failed ? "warning" : "check"), text);
  return h("div.notes", { role: "status" }, notes.map(view));
}

/** The props of a button that sends a request, once however often it is pressed meanwhile. */
export function command(method, path, body, thanks) {
  const key = JSON.stringify([method, path, body]);
  async function onclick() {
    raiseShield();
    if (pending.has(key)) return;
    pending.add(key);
    redraw();
    try {
      const { message } = await call(method, path, body);
      notify(thanks ?? (message || "done"));
    } catch (error) {
      notify(error.message, true);
    }
    pending.delete(key);
  }
  // Not `disabled`, which would throw the keyboard's focus out.
  return { type: "button", "aria-disabled": pending.has(key), onclick };
}
