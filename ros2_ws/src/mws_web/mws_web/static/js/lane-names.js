// A name for each lane that no other lane has. Most ends are nameless corners, told by their way from a landmark.

import { label } from "./format.js";
import { laneKey, nearestPlace, shortName, site } from "./site.js";

const WINDS = ["east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"];

let kept = { lanes: null, names: new Map() };

/** By `laneKey`: the lane's `name`, and the `group` that it is listed under. North is the top of the map. */
export function laneNames() {
  if (kept.lanes !== site.lanes) kept = { lanes: site.lanes, names: nameAll() };
  return kept.names;
}

export function laneName(from, to) {
  const { name, level } = laneNames().get(laneKey(from, to)) ?? { name: `${label(from)} – ${label(to)}` };
  return level ? `${level}: ${name}` : name;
}

function nameAll() {
  const lanes = new Map(site.lanes.map((lane) => [laneKey(lane.from, lane.to), { ...lane, ...describe(lane) }]));
  for (const alike of Map.groupBy(lanes.values(), (lane) => `${lane.group}/${lane.name}`).values()) {
    if (alike.length > 1) for (const lane of alike) lane.name += ` (${lane.from} – ${lane.to})`;
  }
  return lanes;
}

function describe(lane) {
  const a = site.locations.get(lane.from);
  const b = site.locations.get(lane.to);
  if (a.level !== b.level) {
    const lift = lane.lift_name ?? a.lift ?? b.lift;
    return { group: "Between levels", name: `${lift ? label(lift) : endName(a)}, ${a.level} – ${b.level}` };
  }
  const level = site.levels.length > 1 ? a.level : null;
  const ends = a.waypoint && !b.waypoint ? [b, a] : [a, b];
  const door = lane.door ? `, through ${label(lane.door)}` : "";
  const landmark = (ends[0].waypoint ? nearestPlace(ends[0]) : ends[0])?.name;
  return { group: level, level, landmark, name: endsName(...ends) + door };
}

function endsName(a, b) {
  if (!b.waypoint || b.lift) return `${endName(a)} – ${endName(b)}`;
  return `${endName(a)}, going ${way(a, b)}`;
}

function endName(location) {
  if (!location.waypoint) return shortName(location);
  if (location.lift) return label(location.lift);
  const place = nearestPlace(location);
  return place ? `${way(place, location)} of ${shortName(place)}` : label(location.name);
}

function way(from, to) {
  const metres = Math.hypot(to.x - from.x, to.y - from.y);
  const wind = WINDS.at(Math.round(Math.atan2(to.y - from.y, to.x - from.x) / (Math.PI / 4)));
  return `${metres.toFixed(metres < 3 ? 1 : 0)} m ${wind}`;
}
