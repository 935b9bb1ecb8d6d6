// What the page knows. Whatever changes it calls redraw().

export const store = {
  /** "connecting", "live", "lost" or "signed-out" */
  link: "connecting",
  /** Why the link is lost, where that is known. */
  trouble: null,
  me: null,
  /** The site's, if this browser knows it. */
  timezone: undefined,
  /** The entries that the server pushes, by key. */
  entries: new Map(),
  clock: { now: 0, at: 0 },
};

let draw = () => {};
let scheduled = false;

export function drawWith(callback) {
  draw = callback;
}

export function redraw() {
  if (scheduled) return;
  scheduled = true;
  requestAnimationFrame(() => {
    scheduled = false;
    draw();
  });
}

/** An event handler that changes something and redraws. */
export const changing = (change) => (event) => {
  change(event);
  redraw();
};

export const entry = (key) => store.entries.get(key);

export const entries = (kind) =>
  [...store.entries].filter(([key]) => key.startsWith(`${kind}/`)).map(([, value]) => value);

const UNHEARD = { silent: [], paused: [], home: [], charging: [], closed_lanes: [], closed_passages: [], time_scale: 1 };

export const fleet = () => entry("fleet") ?? UNHEARD;

/** Whether no job goes on, as the fleet is stopped or the alarm is on. */
export const standsStill = () => Boolean(fleet().stopped || fleet().alarm);

export const robots = () => entries("robot").sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));

export const stations = () => entries("station");

export const isOperator = () => store.me?.role === "operator";

/** Operators are staff too. */
export const isStaff = () => isOperator() || store.me?.role === "staff";

/** Whether the caps on a customer hold here. With no login, they hold for each browser. */
export const isCapped = () => !isStaff() || !store.me.name;

export const isCurrent = () => store.link === "live" && !fleet().silent.length;

/** The fleet clock. It is not run on while nothing confirms it. */
export function now() {
  const running = store.link === "live" && fleet().clock_running && !fleet().silent.includes("queue");
  return store.clock.now + (running ? ((performance.now() - store.clock.at) / 1000) * fleet().time_scale : 0);
}
