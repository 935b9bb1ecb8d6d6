// Submits an order exactly once, however often it has to be sent.

import { call, Refusal } from "./api.js";
import { load, save } from "./saved.js";

const PATIENCE_MS = 15_000;
const MAX_DOCUMENT_BYTES = 10_000_000;

// crypto.randomUUID is absent on plain HTTP.
export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** With no login, each browser is one customer. A custom job or a retry is an operator's, and nobody's order. */
function customerHeaders(path) {
  if (!["baskets", "recurring"].includes(path)) return {};
  if (!load("browser")) save("browser", newKey());
  return { "X-Browser": load("browser") };
}

/** The `key` stands for one filling of a form. Whatever is sent with it again orders nothing more. */
export async function submitOnce(key, path, body, file) {
  if (file?.size > MAX_DOCUMENT_BYTES) throw new Refusal(413, "the document is larger than 10 MB", "document");
  const giveUp = performance.now() + PATIENCE_MS;
  const headers = { "Idempotency-Key": key, ...customerHeaders(path) };
  for (;;) {
    try {
      return await call("POST", path, file ? asForm(path, body, file) : body, headers);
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
