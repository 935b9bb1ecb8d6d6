// Doors and lifts on the map. One that no robot can use is marked as closed.

import { h } from "../dom.js";
import { label } from "../format.js";
import { site } from "../site.js";

const CABIN = 1; // metres from its middle

const liftOf = ({ a, b, lift_name: name }) => name ?? a.lift ?? b.lift;

const isOut = (outages, kind, name) => outages.some((outage) => outage.kind === kind && outage.name === name);

/** `lanes` have their ends `a` and `b`, and `closed`. `outages` are the doors and lifts that are out of service. */
export function liftMarks(lanes, level, outages, project) {
  const rides = lanes.filter(({ a, b }) => a.level !== b.level);
  const byCabin = Map.groupBy(rides, ({ a, b }) => (a.level === level ? a : b));
  return [...byCabin].map(([cabin, own]) => {
    const name = liftOf(own[0]);
    const isClosed = own.every((ride) => ride.closed) || isOut(outages, "lift", name);
    return h(
      "g.lift",
      { class: isClosed && "closed", transform: `translate(${project(cabin)})` },
      h("title", null, titleOf(name ?? "lift", isClosed)),
      h("rect", { x: -8, y: -8, width: 16, height: 16, rx: 4 }),
      h("path", { d: isClosed ? "M-4 0h8" : "M-3-1.5l3-3 3 3M-3 1.5l3 3 3-3" }),
    );
  });
}

/** A door is drawn across the middle of its lane, as a site does not say where on it the door is. */
export function doorMarks(lanes, outages, project) {
  const crossings = lanes.flatMap((lane) => {
    const names = lane.door ? [lane.door, ...lane.more_doors] : [];
    return names.map((name, index) => ({ name, lane, along: (index + 1) / (names.length + 1) }));
  });
  return [...Map.groupBy(crossings, ({ name }) => name)].map(([name, own]) => {
    const [{ lane, along }] = own;
    const [[ax, ay], [bx, by]] = [project(lane.a), project(lane.b)];
    const turn = (Math.atan2(by - ay, bx - ax) * 180) / Math.PI;
    const transform = `translate(${ax + along * (bx - ax)} ${ay + along * (by - ay)}) rotate(${turn})`;
    const isClosed = own.every((crossing) => crossing.lane.closed) || isOut(outages, "door", name);
    return h(
      "rect.door",
      { class: isClosed && "closed", x: -2, y: -9, width: 4, height: 18, rx: 1, transform },
      h("title", null, titleOf(name, isClosed)),
    );
  });
}

const titleOf = (name, isClosed) => `${label(name)}${isClosed ? ": closed to robots" : ""}`;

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
