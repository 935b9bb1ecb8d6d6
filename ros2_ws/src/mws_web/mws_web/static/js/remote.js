import { call } from "./api.js";
import { sentence } from "./format.js";
import { fleet, redraw, store } from "./store.js";

/** The answer to a GET, which a view asks for as it draws. */
export class Remote {
  value = null;
  error = null;
  #wanted = null;
  #loading = false;
  #owner = null;

  /** Fetch again if the `path` or the `version` is new. Until the answer comes, `value` is the last one. */
  get(path, version = null) {
    if (this.#owner !== store.me.name) Object.assign(this, { value: null, error: null });
    this.#owner = store.me.name;
    const wanted = JSON.stringify([path, version, this.#owner, fleet().fleet_id, fleet().silent, store.link]);
    if (!this.#loading && wanted !== this.#wanted) this.#fetch(path, wanted);
    return this.value;
  }

  forget() {
    this.#wanted = null;
    redraw();
  }

  async #fetch(path, wanted) {
    const owner = this.#owner;
    this.#loading = true;
    this.#wanted = wanted;
    try {
      const value = await call("GET", path);
      if (owner === this.#owner) Object.assign(this, { value, error: null });
    } catch (refusal) {
      this.error = sentence(refusal.message);
      if (refusal.status !== 422) setTimeout(() => this.forget(), 3000);
    }
    this.#loading = false;
    redraw();
  }
}
