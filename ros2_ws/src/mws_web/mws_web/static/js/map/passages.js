// Doors and lifts on the map: closed to robots, called by one, open for one, or at rest.

import { h } from "../dom.js";
import { label } from "../format.js";
import { doorsOf, stateOf } from "../site-passages.js";
import { site } from "../site.js";

const CABIN = 1; // metres from its middle

const liftOf = ({ a, b, lift_name: name }) => name ?? a.lift ?? b.lift;

/** `lanes` have their ends `a` and `b`, and `closed`. `onPassage` hears of a click on a lift that has a name. */
export function liftMarks(lanes, level, project, onPassage) {
  const rides = lanes.filter(({ a, b }) => a.level !== b.level);
  const byCabin = Map.groupBy(rides, ({ a, b }) => (a.level === level ? a : b));
  return [...byCabin].map(([cabin, own]) => {
    const name = liftOf(own[0]);
    const passage = { kind: "lift", name: name ?? "lift" };
    const { state, title } = lookOf(passage, level, own);
    return h(
      "g.lift",
      { class: state, transform: `translate(${project(cabin)})` },
      h("title", null, title),
      h("rect", { x: -8, y: -8, width: 16, height: 16, rx: 4 }),
      h("path", { d: state === "closed" ? "M-4 0h8" : "M-3-1.5l3-3 3 3M-3 1.5l3 3 3-3" }),
      name && onPassage && target(() => onPassage(passage)),
    );
  });
}

/** A door is drawn across the middle of its lane, as a site does not say where on it the door is. */
export function doorMarks(lanes, level, project, onPassage) {
  const crossings = lanes.flatMap((lane) =>
    doorsOf(lane).map((name, index, names) => ({ name, lane, along: (index + 1) / (names.length + 1) })),
  );
  return [...Map.groupBy(crossings, ({ name }) => name)].map(([name, own]) => {
    const [{ lane, along }] = own;
    const [[ax, ay], [bx, by]] = [project(lane.a), project(lane.b)];
    const turn = (Math.atan2(by - ay, bx - ax) * 180) / Math.PI;
    const transform = `translate(${ax + along * (bx - ax)} ${ay + along * (by - ay)}) rotate(${turn})`;
    const passage = { kind: "door", name };
    const ownLanes = own.map((crossing) => crossing.lane);
    const { state, title } = lookOf(passage, level, ownLanes);
    const leaf = (y, height) => h("rect", { x: -2, y, width: 4, height, rx: 1 });
    return h(
      "g.door",
      { class: state, transform },
      h("title", null, title),
      state === "open" ? [leaf(-15, 7), leaf(8, 7)] : leaf(-9, 18),
      onPassage && target(() => onPassage(passage)),
    );
  });
}

/** One whose `lanes` have each been closed is as good as closed itself. */
function lookOf(passage, level, lanes) {
  const hasOpenLane = lanes.some((lane) => !lane.closed);
  const { state, text } = hasOpenLane ? stateOf(passage, level) : { state: "closed", text: "closed to robots" };
  return { state, title: label(passage.name) + (text ? `: ${text}` : "") };
}

const target = (onclick) => h("circle.passage-target", { r: 13, onclick });

/** The robot as a `level` shows it: itself if it is there, else in the cabin of the lift that it rides, else null. */
export function seenFrom(level, robot) {
  if (robot.level === level) return robot;
  const here = site.locations.get(robot.place);
  const cabin = here && cabinsLinkedTo(here).find((other) => other.level === level);
  const isAboard = cabin && (here.lift || robot.moving) && distanceFromShaft(robot, here, cabin) < CABIN;
  return isAboard ? { ...robot, x: cabin.x, y: cabin.y, moving: false } : null;
}

function cabinsLinkedTo({ name, lift }) {
  if (lift) return [...site.locations.values()].filter((location) => location.lift === lift);
  const lanes = site.lanes.filter(({ from, to }) => from === name || to === name);
  return lanes.map(({ from, to }) => site.locations.get(from === name ? to : from));
}

/** Two levels may each have their own origin, so a ride runs along the line between its cabins. */
function distanceFromShaft({ x, y }, a, b) {
  const detour = Math.hypot(x - a.x, y - a.y) + Math.hypot(x - b.x, y - b.y) - Math.hypot(a.x - b.x, a.y - b.y);
  return detour / 2;
}
