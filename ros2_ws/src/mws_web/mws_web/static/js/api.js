import { token } from "./session.js";

export class Refusal extends Error {
  /** A `status` of 0 means that no answer came. */
  constructor(status, message, field = "") {
    super(message);
    Object.assign(this, { status, field });
  }

  /** The message without the name of the API's field or the line of a basket, which mean nothing to a customer. */
  get withoutField() {
    const message = this.message.replace(/^order \d+ of \d+: /, "");
    return this.field ? message.replace(`${this.field}: `, "") : message;
  }

  /** Whether the request may have been carried out all the same. */
  get uncertain() {
    return this.status === 0 || this.status >= 500;
  }
}

export async function call(method, path, body, headers = {}) {
  const isForm = body instanceof FormData;
  headers = { ...headers, "X-Page-Origin": location.origin };
  if (token) headers = { Authorization: `Bearer ${token}`, ...headers };
  if (body && !isForm) headers = { ...headers, "Content-Type": "application/json" };
  let response, content;
  try {
    const signal = AbortSignal.timeout(isForm ? 120_000 : 15_000);
    const payload = isForm ? body : JSON.stringify(body);
    // The path is relative, so that the page works under a proxy's prefix.
    response = await fetch(`api/${path}`, { method, headers, signal, body: payload, redirect: "manual" });
    content = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.blob());
  } catch {
    throw new Refusal(0, "the server does not answer");
  }
  // The server never redirects. A sign-on gateway does, once its session has ended.
  if (response.type === "opaqueredirect") throw new Refusal(403, "your sign-in has ended; reload the page");
  const ofProxy = response.status === 413 ? "a proxy on the way refuses a file this large" : `error ${response.status}`;
  if (!response.ok) throw new Refusal(response.status, content.detail ?? ofProxy, content.field);
  return content;
}

/** The id is in the query, as browsers and proxies rewrite a path with an id such as "..". */
export const jobPath = (id, action) => `${action ? `job/${action}` : "job"}?${new URLSearchParams({ id })}`;
