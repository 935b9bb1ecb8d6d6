// Submits an order exactly once, through double taps, lost answers and reloads.

import { call, Refusal } from "./api.js";
import { load, save } from "./saved.js";

const PATIENCE_MS = 15_000;
const MAX_DOCUMENT_BYTES = 10_000_000;

/** Until the server has answered for certain, the same `body` is sent with the same key. */
export async function submitOnce(path, body, file) {
  if (file?.size > MAX_DOCUMENT_BYTES) throw new Refusal(413, "the document is larger than 10 MB", "document");
  const name = `unanswered.${JSON.stringify([path, body, file?.name, file?.size])}`;
  const sending = load(name, null, "sessionStorage") ?? { key: newKey() };
  const giveUp = performance.now() + PATIENCE_MS;
  save(name, sending, "sessionStorage");
  for (;;) {
    try {
      const answer = await call("POST", path, file ? asForm(path, body, file) : body, {
        "Idempotency-Key": sending.key,
      });
      save(name, null, "sessionStorage");
      return answer;
    } catch (refusal) {
      // These two are refused at the door, so they say nothing of an earlier try.
      if (!refusal.uncertain && ![401, 429].includes(refusal.status)) save(name, null, "sessionStorage");
      if (!refusal.uncertain) throw refusal;
      if (performance.now() > giveUp) {
        throw new Refusal(
          refusal.status,
          `not confirmed: ${refusal.message}. Try again; it will not be ordered twice.`,
        );
      }
      await new Promise((resolve) => setTimeout(resolve, 1500));
    }
  }
}

function asForm(path, body, file) {
  const form = new FormData();
  form.set(path === "baskets" ? "basket" : "job", JSON.stringify(body));
  form.set("document", file);
  return form;
}

// crypto.randomUUID is absent on plain HTTP.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
