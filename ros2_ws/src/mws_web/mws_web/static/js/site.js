// The scenario's products and places. Maps, not objects: a place may be called "constructor".

import { label } from "./format.js";

export const site = { products: new Map(), locations: new Map(), places: [], levels: [], lanes: [], walls: [] };

export function setCatalogue({ products, locations, lanes, walls }) {
  const all = Object.entries(locations).map(([name, location]) => ({ name, ...location }));
  const byName = (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true });
  Object.assign(site, {
    products: new Map(Object.entries(products)),
    locations: new Map(all.map((location) => [location.name, location])),
    places: all.filter((location) => !location.waypoint).sort(byName),
    levels: [...new Set(all.map((location) => location.level))].sort(),
    lanes,
    walls,
  });
}

/** A place's name for people. A waypoint has none, so it is told by the nearest place. */
export function placeName(name) {
  const location = site.locations.get(name);
  if (!location?.waypoint) return label(name);
  location.near ??= nearestPlace(location)?.name ?? "a corner";
  return `near ${label(location.near)}`;
}

export function nearestPlace({ x, y, level }) {
  const distance = (place) => Math.hypot(place.x - x, place.y - y);
  const places = site.places.filter((place) => place.level === level);
  return places.reduce((best, place) => (distance(place) < distance(best) ? place : best), places[0]);
}

export const whereIs = (name) => (site.locations.get(name)?.waypoint ? placeName(name) : `at ${placeName(name)}`);

export function laneName(from, to) {
  const [a, b] = [placeName(from), placeName(to)];
  return label(a === b ? a : `${a} – ${b}`);
}

export const laneKey = (from, to) => JSON.stringify([from, to].sort());
