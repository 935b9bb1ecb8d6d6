// Keeps the store up to date over a WebSocket, and connects again whenever that ends or goes quiet.

import { call } from "./api.js";
import { startOver, token } from "./session.js";
import { setCatalogue, site } from "./site.js";
import { entries, entry, redraw, store } from "./store.js";

const QUIET_MS = 6000; // the server speaks every second
const NO_SOCKET = "live updates do not get through: a proxy must pass WebSockets on, or too many pages are open";
const listeners = [];
let attempt = 0;
let failures = 0;
let socketFailures = 0;
let isAskingForCatalogue = false;
let timer, socket;

/** Call `listener(fresh)` after each push; `fresh` is true for a connection's first. */
export const onPush = (listener) => listeners.push(listener);

export async function connect() {
  const mine = hangUp();
  timer = setTimeout(retry, 2 * QUIET_MS);
  try {
    // Asked over HTTP because a refused WebSocket does not say why. A restarted server may have another site, too.
    const [me, catalogue] = await Promise.all([call("GET", "me"), call("GET", "catalogue")]);
    if (mine !== attempt) return;
    if (store.me && me.name !== store.me.name) return startOver();
    store.me = me;
    setCatalogue(catalogue);
    listen();
  } catch (error) {
    if (mine !== attempt) return;
    if (error.status !== 401) return retry(error.status === 403 ? error.message : null);
    hangUp();
    if (store.me) return startOver();
    store.link = "signed-out";
  }
  redraw();
}

function listen() {
  const address = new URL("api/live", location).href.replace("http", "ws");
  let fresh = true;
  socket = new WebSocket(address, token ? ["mws", `bearer.${token}`] : ["mws"]);
  // HTTP has just worked, so a socket that keeps failing before its first push is being stopped on the way.
  socket.onclose = () => retry(fresh && ++socketFailures > 1 ? NO_SOCKET : null);
  socket.onmessage = ({ data }) => {
    clearTimeout(timer);
    timer = setTimeout(retry, QUIET_MS);
    const push = JSON.parse(data);
    if (fresh) store.entries = new Map();
    for (const key of push.drop) store.entries.delete(key);
    for (const [key, value] of Object.entries(push.set)) store.entries.set(key, value);
    dateJobs();
    followReload();
    Object.assign(store, { link: "live", trouble: null, clock: { now: push.now, at: performance.now() } });
    for (const listener of listeners) listener(fresh);
    fresh = false;
    failures = 0;
    socketFailures = 0;
    redraw();
  };
}

/** An operator's jobs come without their robots and arrivals, which change with every plan. */
function dateJobs() {
  if (!entry("due")) return;
  const due = new Map(entry("due"));
  for (const job of entries("job")) [job.planned_robot, job.arrival] = due.get(job.id) ?? [null, null];
}

/** The scenario has been reloaded. If the catalogue does not come, the next push asks for it again. */
async function followReload() {
  if (isAskingForCatalogue || entry("menu")?.edition === site.edition) return;
  isAskingForCatalogue = true;
  await call("GET", "catalogue").then(setCatalogue, () => {});
  isAskingForCatalogue = false;
  redraw();
}

function retry(trouble = null) {
  hangUp();
  Object.assign(store, { link: "lost", trouble });
  // Spread out, so that a restarted server does not meet every page at once.
  timer = setTimeout(connect, Math.min(400 * 2 ** failures++, 3000) * (0.75 + Math.random() / 2));
  redraw();
}

function hangUp() {
  clearTimeout(timer);
  if (socket) {
    socket.onclose = socket.onmessage = null;
    socket.close();
  }
  return ++attempt;
}

for (const event of ["online", "visibilitychange"]) {
  addEventListener(event, () => store.link === "lost" && !document.hidden && connect());
}
