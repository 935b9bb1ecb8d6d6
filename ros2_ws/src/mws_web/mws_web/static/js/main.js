// Chooses the view from the address, and draws it whenever something changes.

import { notesView } from "./commands.js";
import { closeDialog, dialogView } from "./dialog.js";
import { h, render } from "./dom.js";
import { connect, onPush } from "./live.js";
import { attentionItems } from "./operate/attention.js";
import { codesView } from "./operate/codes.js";
import { jobView } from "./operate/job-page.js";
import { reportsView } from "./operate/reports.js";
import { operateView } from "./operate/view.js";
import { followView } from "./order/follow.js";
import { orderView } from "./order/form.js";
import { newsTitle } from "./order/news.js";
import { save } from "./saved.js";
import { applyTheme, banner, topBar } from "./shell.js";
import { shieldView } from "./shield.js";
import { signInFromAddress, signInView } from "./sign-in.js";
import { stationView } from "./staff/station.js";
import { workItems, workView } from "./staff/view.js";
import { drawWith, isCurrent, isOperator, isStaff, redraw, store } from "./store.js";

const startsWide = matchMedia("(min-width: 900px)").matches;

function route() {
  const [, view, id] = location.hash.split("/");
  if (view === "to") return { view: "order", place: decoded(id ?? "") };
  if (view === "order" || !isStaff()) return { view: "order", id: id && decoded(id) };
  if (view === "job" && id) return { view: isOperator() ? "fleet" : "work", id: decoded(id) };
  if (view === "station" && id) return { view: "work", station: decoded(id) };
  if (view === "work" || !isOperator()) return { view: "work" };
  if (["fleet", "reports", "codes"].includes(view)) return { view };
  return { view: startsWide ? "fleet" : "order" };
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function content({ view, id, place, station }, attention) {
  if (store.link === "signed-out") return signInView();
  if (!store.me) return h("p.empty", null, "Connecting…");
  if (view === "fleet") return id ? jobView(id) : operateView(attention);
  if (station) return stationView(station);
  if (view === "work") return id ? jobView(id) : workView();
  if (view === "reports") return reportsView();
  if (view === "codes") return codesView();
  return id ? followView(id) : orderView(place);
}

const needsPerson = () => (isOperator() ? attentionItems() : workItems());

function setTitle(attention) {
  const name = attention.length ? `(${attention.length}) mws` : "mws";
  const news = store.me && newsTitle();
  const title = news ? `${news} · ${name}` : name;
  if (document.title !== title) document.title = title;
}

// A hidden tab is not drawn, and that is when its title matters.
onPush(() => document.hidden && setTitle(needsPerson()));

drawWith(() => {
  const where = route();
  const attention = needsPerson();
  const isStale = store.me && store.link !== "connecting" && !isCurrent();
  const props = { key: `${where.view}/${where.id ?? where.station}/${!store.me}`, class: isStale && "stale", tabindex: -1 };
  setTitle(attention);
  render(document.getElementById("app"), [
    h("div.masthead", null, topBar(where.view, attention.length), banner()),
    h("main", props, content(where, attention)),
    dialogView(),
    notesView(),
    shieldView(),
  ]);
});

/** A place's link is kept for a sign-in that follows it, which may come in another tab. */
function readAddress(earlierHash) {
  const { place } = route();
  if (place) save("linked", place);
  signInFromAddress(earlierHash);
}

addEventListener("hashchange", ({ oldURL }) => {
  readAddress(new URL(oldURL).hash);
  closeDialog();
  redraw();
  requestAnimationFrame(() => {
    document.querySelector("main").focus({ preventScroll: true });
    scrollTo(0, 0);
  });
});
setInterval(redraw, 500); // countdowns and the Gantt chart move between pushes
document.getElementById("unloaded").remove();
applyTheme();
readAddress();
connect();
redraw();
