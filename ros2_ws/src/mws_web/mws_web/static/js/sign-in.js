import { h } from "./dom.js";
import { connect } from "./live.js";
import { load, save } from "./saved.js";
import { errorNote, field } from "./widgets.js";

const TOKEN = /^[\w-]+$/;

export function signIn(token) {
  // Anything else cannot be a token, nor travel in a header. It is still refused as a wrong one.
  save("token", token && (TOKEN.test(token) ? token : "malformed"));
  connect();
}

/** A link may carry the token as /#token=..., a part of the address that is sent to nobody. */
export function signInFromAddress() {
  if (!location.hash.startsWith("#token=")) return false;
  const token = location.hash.slice("#token=".length);
  history.replaceState(null, "", location.pathname);
  signIn(token);
  return true;
}

export function signInView() {
  function onsubmit(event) {
    event.preventDefault();
    signIn(event.target.elements.token.value.trim());
  }
  return h(
    "form.card.sign-in",
    { onsubmit },
    h("h1", null, "Sign in"),
    h("p.muted", null, "Paste the token that the fleet's operator gave you."),
    field("Token", h("input", { name: "token", type: "password", required: true, autocomplete: "current-password" })),
    errorNote(load("token") && "That token is not valid here, or it has expired."),
    h("button.primary.large", null, "Sign in"),
  );
}
