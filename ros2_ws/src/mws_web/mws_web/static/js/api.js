import { load } from "./saved.js";

export class Refusal extends Error {
  /** A `status` of 0 means that no answer came. */
  constructor(status, message, field = "") {
    super(message);
    Object.assign(this, { status, field });
  }

  /** Whether the request may have been carried out all the same. */
  get uncertain() {
    return this.status === 0 || this.status >= 500;
  }
}

export async function call(method, path, body, headers = {}) {
  const token = load("token");
  const isForm = body instanceof FormData;
  if (token) headers = { ...headers, Authorization: `Bearer ${token}` };
  if (body && !isForm) headers = { ...headers, "Content-Type": "application/json" };
  let response, content;
  try {
    const signal = AbortSignal.timeout(isForm ? 120_000 : 15_000);
    response = await fetch(`/api/${path}`, { method, headers, signal, body: isForm ? body : JSON.stringify(body) });
    content = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.blob());
  } catch {
    throw new Refusal(0, "the server does not answer");
  }
  if (!response.ok) throw new Refusal(response.status, content.detail ?? `error ${response.status}`, content.field);
  return content;
}

export const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;
