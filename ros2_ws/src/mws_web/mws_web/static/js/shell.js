// What surrounds every view: the top bar, and the banner that says when the page cannot be trusted.

import { alarmBanner } from "./alarm.js";
import { command } from "./commands.js";
import { h } from "./dom.js";
import { sentence } from "./format.js";
import { icon } from "./icons.js";
import { load, save } from "./saved.js";
import { signOut } from "./sign-in.js";
import { fleet, isOperator, isStaff, store } from "./store.js";
import { iconButton } from "./widgets.js";

const systemTheme = () => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

export function applyTheme() {
  document.documentElement.style.colorScheme = load("theme", "");
}

function switchTheme() {
  const theme = load("theme", systemTheme()) === "dark" ? "light" : "dark";
  save("theme", theme === systemTheme() ? null : theme); // back to following the system
  applyTheme();
}

export function topBar(view, needsAttention) {
  const tab = (name, text, extra) =>
    h("a", { href: `#/${name}`, "aria-current": view === name ? "page" : null }, text, extra);
  const count = needsAttention > 0 && h("span.count", { title: "Needs attention" }, needsAttention);
  const tabs = isOperator()
    ? [tab("order", "Order"), tab("work", "Work"), tab("fleet", "Fleet", count), tab("reports", "Reports")]
    : [tab("order", "Order"), tab("work", "Work", count)];
  return h(
    "header.top",
    null,
    h("a.brand", { href: "#/", "aria-label": "mws" }, h("img", { src: "static/icon.svg", alt: "" }), h("span", null, "mws")),
    isStaff() && h("nav", { "aria-label": "Views" }, tabs),
    h("span.spacer"),
    context(),
    store.link !== "signed-out" && linkLight(),
    iconButton("theme", "Switch between light and dark", switchTheme),
    store.me?.name && !store.me.by_proxy && iconButton("leave", `Sign out ${store.me.name}`, signOut),
  );
}

function context() {
  const name = store.me?.name && h("span.who", null, `Signed in as ${store.me.name}`);
  const speed = fleet().time_scale !== 1 && h("span.pill", null, `Simulated at ${fleet().time_scale}×`);
  return (name || speed) && h("div.context", null, name, speed);
}

function linkLight() {
  const state = store.link === "live" && fleet().silent.length ? "silent" : store.link;
  const text = { live: "Live", silent: "Silent", lost: "Offline", connecting: "Connecting" }[state];
  return h("span.link", { class: state }, text);
}

export function banner() {
  const show = (kind, title, text, button) =>
    h(
      "div.banner",
      { class: kind },
      icon(kind === "stopped" ? "stop" : "warning"),
      h("p", null, h("strong", null, title), " ", text),
      button,
    );
  const { silent, stopped, alarm } = fleet();
  let content = null;
  if (store.link === "lost" && store.trouble) {
    content = show("lost", "Cannot connect.", `${sentence(store.trouble)}.`);
  } else if (store.link === "lost") {
    content = show("lost", "Connection lost.", "What you see may be out of date. Reconnecting…");
  } else if (silent.length && !isStaff()) {
    const effect = silent.includes("queue") ? "Orders cannot be placed just now." : "Your orders are kept.";
    content = show("silent", "The robots are out of reach.", effect);
  } else if (silent.includes("queue")) {
    content = show("silent", "The fleet is silent.", "Its queue does not answer, so orders cannot be placed just now.");
  } else if (stopped && !alarm) {
    const resume =
      isOperator() && h("button", command("PUT", "fleet/stopped", { stopped: false }), icon("play"), "Resume fleet");
    content = show("stopped", "The fleet is stopped.", "Orders are kept, and go on when it is resumed.", resume);
  } else if (silent.includes("planner")) {
    content = show(
      "silent",
      "The fleet is silent.",
      "Its planner does not answer. Orders are kept, but positions and times are old.",
    );
  } else if (silent.length) {
    content = show("silent", "Traffic control is silent.", "Robots stop where their grants end. Orders are kept.");
  }
  return h("div.banners", { role: "alert" }, alarmBanner(), content);
}
