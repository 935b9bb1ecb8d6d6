// Submits a job exactly once, through double taps, lost answers and reloads.

import { call, Refusal } from "./api.js";
import { load, save } from "./saved.js";

const PATIENCE_MS = 15_000;
const MAX_DOCUMENT_BYTES = 10_000_000;

/**
 * Until the server has answered for certain, the same `draft` is sent with the same key and the same `body`,
 * which may hold a time that was worked out at the first press.
 */
export async function submitOnce(draft, body, file) {
  if (file?.size > MAX_DOCUMENT_BYTES) throw new Refusal(413, "the document is larger than 10 MB", "document");
  const name = `unanswered.${JSON.stringify([draft, file?.name, file?.size])}`;
  const sending = load(name, null, "sessionStorage") ?? { key: newKey(), body };
  const giveUp = performance.now() + PATIENCE_MS;
  save(name, sending, "sessionStorage");
  for (;;) {
    try {
      const job = await call("POST", "jobs", file ? asForm(sending.body, file) : sending.body, {
        "Idempotency-Key": sending.key,
      });
      save(name, null, "sessionStorage");
      return job;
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

function asForm(body, file) {
  const form = new FormData();
  const fields = body.product ? body : { job: JSON.stringify(body) };
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  form.set("document", file);
  return form;
}

// crypto.randomUUID is absent on plain HTTP.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
