// Chooses the view from the address, and draws it whenever something changes.

import { notesView } from "./commands.js";
import { dialogView } from "./dialog.js";
import { h, render } from "./dom.js";
import { connect } from "./live.js";
import { attentionItems } from "./operate/attention.js";
import { operateView } from "./operate/view.js";
import { followView } from "./order/follow.js";
import { orderView } from "./order/form.js";
import { applyTheme, banner, topBar } from "./shell.js";
import { signInFromAddress, signInView } from "./sign-in.js";
import { drawWith, isCurrent, isOperator, redraw, store } from "./store.js";

const startsWide = matchMedia("(min-width: 900px)").matches;

function route() {
  const [, view, id] = location.hash.split("/");
  if (view === "order" || !isOperator()) return { view: "order", id: id && decoded(id) };
  return { view: view === "fleet" || startsWide ? "fleet" : "order" };
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function content({ view, id }, attention) {
  if (store.link === "signed-out") return signInView();
  if (!store.me) return h("p.empty", null, "Connecting…");
  if (view === "fleet") return operateView(attention);
  return id ? followView(id) : orderView();
}

drawWith(() => {
  const where = route();
  const attention = attentionItems();
  const isStale = store.me && store.link !== "connecting" && !isCurrent();
  const props = { key: `${where.view}/${where.id}/${!store.me}`, class: isStale && "stale", tabindex: -1 };
  const title = attention.length ? `(${attention.length}) mws` : "mws";
  if (document.title !== title) document.title = title;
  render(document.getElementById("app"), [
    h("div.masthead", null, topBar(where.view, attention.length), banner()),
    h("main", props, content(where, attention)),
    dialogView(),
    notesView(),
  ]);
});

addEventListener("hashchange", () => {
  signInFromAddress();
  redraw();
  requestAnimationFrame(() => {
    document.querySelector("main").focus({ preventScroll: true });
    scrollTo(0, 0);
  });
});
setInterval(redraw, 500); // countdowns and the Gantt chart move between pushes
applyTheme();
if (!signInFromAddress()) connect();
redraw();
