import { call } from "./api.js";
import { notify } from "./commands.js";
import { h } from "./dom.js";
import { connect } from "./live.js";
import { load, save } from "./saved.js";
import { followSavedToken, token } from "./session.js";
import { errorNote, field } from "./widgets.js";

const LINK_MARK = "#token=";

/** `text` is a token or a whole sign-in link. What cannot travel in a header is still refused as a wrong token. */
function tokenIn(text) {
  const found = text.split(LINK_MARK).at(-1).trim();
  return /^[\w-]+$/.test(found) ? found : "malformed";
}

function followOtherTabs() {
  if (load("token") === token) return;
  followSavedToken();
  connect();
}

// A tab that is asleep or in the browser's history hears no storage event.
for (const event of ["storage", "pageshow", "visibilitychange"]) addEventListener(event, followOtherTabs);

function signIn(offered) {
  const place = load("linked");
  if (place) history.replaceState(null, "", `#/to/${encodeURIComponent(place)}`);
  save("linked", null);
  save("token", offered);
  if (offered !== token) followSavedToken();
  connect();
}

export function signOut() {
  save("linked", null);
  save("token", null);
  followSavedToken();
}

/** A link may carry the token as /#token=..., a part of the address that is sent to nobody. */
export async function signInFromAddress(earlierHash = "") {
  if (!location.hash.startsWith(LINK_MARK)) return;
  const offered = tokenIn(location.hash);
  history.replaceState(null, "", location.pathname + earlierHash);
  try {
    // A wrong link must not sign anybody out.
    if (token) await call("GET", "me", undefined, { Authorization: `Bearer ${offered}` });
    signIn(offered);
  } catch (refusal) {
    notify(refusal.status === 401 ? "that sign-in link is not valid here, or it has expired" : refusal.message, true);
  }
}

export function signInView() {
  function onsubmit(event) {
    event.preventDefault();
    signIn(tokenIn(event.target.elements.token.value));
  }
  return h(
    "form.card.sign-in",
    { onsubmit },
    h("h1", null, "Sign in"),
    h("p.muted", null, "Paste the token or the link that the fleet's operator gave you."),
    field("Token", h("input", { name: "token", type: "password", required: true, autocomplete: "current-password" })),
    errorNote(token && "That token is not valid here, or it has expired."),
    h("button.primary.large", null, "Sign in"),
  );
}
