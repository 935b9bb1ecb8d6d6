// The part of the map that stands still: walls, lanes and places.

import { h } from "../dom.js";
import { laneName } from "../lane-names.js";
import { laneKey, shortName, site } from "../site.js";
import { boxAround, labeller } from "./labels.js";
import { doorMarks, liftMarks } from "./passages.js";
import { roomForTags } from "./robots.js";
import { stationSpots } from "./stations.js";

const point = ([x, y]) => ({ x, y });

export function extentOf(level) {
  const ends = site.walls.filter((wall) => wall.level === level).flatMap((wall) => [point(wall.from), point(wall.to)]);
  return [...[...site.locations.values()].filter((location) => location.level === level), ...ends];
}

/** `spots` are where robots stand, and `fixtures` are the stations. */
export function floorLayer({ level, project, width, height, closedLanes, target, marked, spots, fixtures, onLane, onPassage }) {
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
  const label = labeller(width, height, [
    ...places.map((place) => boxAround(project(place), 6)),
    ...[...lifts].map((lift) => boxAround(project(lift), 9)),
    ...stationSpots(fixtures, level, project).map(({ spot }) => boxAround(spot, 14)),
    ...spots.map((spot) => boxAround(project(spot), 16)),
    ...spots.filter((spot) => spot.tags).map((spot) => roomForTags(project(spot), spot.tags, width)),
    [width - 112, height - 46, width, height], // the zoom buttons
    [0, 0, site.levels.length > 1 ? 10 + 62 * site.levels.length : 0, 46], // the levels
  ]);
  const mark = ({ a, b }) => h("path.marked-lane", { d: line(a, b) });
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
    lanes.filter((lane) => laneKey(lane.from, lane.to) === marked).map(mark),
    onLane && flat.map(clickable),
    doorMarks(flat, level, project, onPassage),
    liftMarks(lanes, level, project, onPassage),
    placeMarks(places, project, label, target, reachedFromBelow(flat)),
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

function placeMarks(places, project, label, target, preferAbove) {
  // Where names compete for room, the target wins, and then the places that people order to.
  const rank = (place) => 2 * (place.name === target) + site.destinations.includes(place);
  const ranked = [...places].sort((a, b) => rank(b) - rank(a));
  return ranked.map((place) => {
    const [x, y] = project(place);
    const text = shortName(place);
    const side = label(text, [x, y], { bold: place.name === target, above: preferAbove.has(place) });
    return h(
      "g.place",
      { class: place.name === target && "target", transform: `translate(${x} ${y})` },
      place.refuge && h("rect.refuge", { x: -9, y: -9, width: 18, height: 18, rx: 4 }, h("title", null, `${text}: a refuge`)),
      h("circle", { r: place.name === target ? 7 : 4.5 }, h("title", null, text)),
      side && h("text", { x: side[0], y: side[1] }, text),
    );
  });
}
