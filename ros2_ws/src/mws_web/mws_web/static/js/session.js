// Whose page this is. A page serves one person: for the next it is loaded afresh, so nothing of theirs can be left over.

import { closeNotifications } from "./notifications.js";
import { load, save } from "./saved.js";
import { store } from "./store.js";

/** It is not read anew for each request, or a tab would act for whoever signs in in another. */
export let token = load("token");

/** Take up the token that the browser has now, which any tab may have saved. */
export function followSavedToken() {
  if (store.me) startOver();
  else token = load("token");
}

export function startOver() {
  save("place", null);
  save("unanswered", null, "sessionStorage");
  if (!location.hash.startsWith("#/to/")) history.replaceState(null, "", location.pathname);
  document.body.hidden = true;
  closeNotifications().finally(() => location.reload());
}
