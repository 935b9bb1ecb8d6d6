// The part of the map that stands still: walls, lanes and places.

import { h } from "../dom.js";
import { laneKey, laneName, placeName, site } from "../site.js";

const point = ([x, y]) => ({ x, y });

export function extentOf(level) {
  const ends = site.walls.filter((wall) => wall.level === level).flatMap((wall) => [point(wall.from), point(wall.to)]);
  return [...[...site.locations.values()].filter((location) => location.level === level), ...ends];
}

export function floorLayer({ level, project, width, closedLanes, target, onLane }) {
  const closed = new Set(closedLanes.map((lane) => laneKey(lane.from, lane.to)));
  const line = (a, b) => `M${project(a)}L${project(b)}`;
  const lanes = site.lanes
    .map((lane) => ({
      ...lane,
      a: site.locations.get(lane.from),
      b: site.locations.get(lane.to),
      closed: closed.has(laneKey(lane.from, lane.to)),
    }))
    .filter(({ a, b }) => a.level === level || b.level === level);
  const flat = lanes.filter(({ a, b }) => a.level === b.level);
  const lifts = new Set(lanes.filter(({ a, b }) => a.level !== b.level).map(({ a, b }) => (a.level === level ? a : b)));
  const walls = site.walls.filter((wall) => wall.level === level);
  const places = site.places.filter((place) => place.level === level);
  const clickable = (lane) =>
    h(
      "path.lane-target",
      { d: line(lane.a, lane.b), onclick: () => onLane(lane) },
      h("title", null, laneName(lane.from, lane.to)),
    );
  return h(
    "g",
    null,
    h("path.walls", { d: walls.map((wall) => line(point(wall.from), point(wall.to))).join("") }),
    h("path.lanes", { d: flat.map(({ a, b }) => line(a, b)).join("") }),
    flat.filter((lane) => lane.closed).map(({ a, b }) => closure(project(a), project(b))),
    onLane && flat.map(clickable),
    [...lifts].map((lift) =>
      h(
        "g.lift",
        { transform: `translate(${project(lift)})` },
        h("title", null, "Lift"),
        h("rect", { x: -8, y: -8, width: 16, height: 16, rx: 4 }),
        h("path", { d: "M-3-1.5l3-3 3 3M-3 1.5l3 3 3-3" }),
      ),
    ),
    placeMarks(places, project, width, target, reachedFromBelow(flat)),
  );
}

function closure(a, b) {
  const [cx, cy] = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  return h(
    "g.closed-lane",
    null,
    h("path", { d: `M${a}L${b}` }),
    h("circle", { cx, cy, r: 8 }),
    h("path.bar", { d: `M${cx - 4} ${cy}h8` }),
  );
}

function reachedFromBelow(lanes) {
  const steep = lanes.filter(({ a, b }) => Math.abs(a.y - b.y) > Math.abs(a.x - b.x));
  return new Set(steep.map(({ a, b }) => (a.y > b.y ? a : b)));
}

/** Each name takes the first free side of its place; one with no room is left to its tooltip until zoomed in. */
function placeMarks(places, project, width, target, preferAbove) {
  const taken = places.map(project).map(([x, y]) => [x - 5, y - 5, x + 5, y + 5]);
  const isFree = (box) =>
    box[0] >= 0 &&
    box[2] <= width &&
    !taken.some((t) => box[0] < t[2] && t[0] < box[2] && box[1] < t[3] && t[1] < box[3]);
  const targetFirst = [...places].sort((a, b) => (b.name === target) - (a.name === target));
  return targetFirst.map((place) => {
    const [x, y] = project(place);
    const text = placeName(place.name);
    const half = text.length * 3.3 + 2;
    const boxAt = ([dx, dy]) => [x + dx - half, y + dy - 7, x + dx + half, y + dy + 7];
    const gap = (preferAbove.has(place) ? -1 : 1) * (width < 500 || places.length > 14 ? 14 : 24);
    const side = [
      [0, gap],
      [0, -gap],
      [half + 12, 0],
      [-half - 12, 0],
    ].find((offset) => isFree(boxAt(offset)));
    if (side) taken.push(boxAt(side));
    return h(
      "g.place",
      { class: place.name === target && "target", transform: `translate(${x} ${y})` },
      h("circle", { r: place.name === target ? 7 : 4.5 }, h("title", null, text)),
      side && h("text", { x: side[0], y: side[1] }, text),
    );
  });
}
