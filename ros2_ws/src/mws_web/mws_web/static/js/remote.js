import { call } from "./api.js";
import { fleet, redraw, store } from "./store.js";
import { plainSentence } from "./wording.js";

/** The answer to a GET, which a view asks for as it draws. */
export class Remote {
  value = null;
  error = null;
  #wanted = null;
  #loading = false;

  /** Fetch again if the `path` or the `version` is new. Until the answer comes, `value` is the last one. */
  get(path, version = null) {
    const wanted = JSON.stringify([path, version, fleet().fleet_id, fleet().silent, store.link]);
    if (!this.#loading && wanted !== this.#wanted) this.#fetch(path, wanted);
    return this.value;
  }

  forget() {
    this.#wanted = null;
    redraw();
  }

  async #fetch(path, wanted) {
    this.#loading = true;
    this.#wanted = wanted;
    try {
      Object.assign(this, { value: await call("GET", path), error: null });
    } catch (refusal) {
      this.error = plainSentence(refusal.message);
      if (refusal.status !== 422) setTimeout(() => this.forget(), 3000);
    }
    this.#loading = false;
    redraw();
  }
}
