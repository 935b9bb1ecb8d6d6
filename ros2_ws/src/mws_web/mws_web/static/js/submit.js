// Submits an order exactly once, however often it has to be sent.

import { call, Refusal } from "./api.js";

const PATIENCE_MS = 15_000;
const MAX_DOCUMENT_BYTES = 10_000_000;

// crypto.randomUUID is absent on plain HTTP.
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** The `key` stands for one filling of a form. Whatever is sent with it again orders nothing more. */
export async function submitOnce(key, path, body, file) {
  if (file?.size > MAX_DOCUMENT_BYTES) throw new Refusal(413, "the document is larger than 10 MB", "document");
  const giveUp = performance.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await call("POST", path, file ? asForm(path, body, file) : body, { "Idempotency-Key": key });
    } catch (refusal) {
      if (refusal.field === "Idempotency-Key") refusal.message = "it was ordered after all, before you changed it";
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
