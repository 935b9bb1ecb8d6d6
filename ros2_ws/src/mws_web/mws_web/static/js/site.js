// The scenario's products and places. Maps, not objects: a place may be called "constructor".

import { label } from "./format.js";
import { store } from "./store.js";

export const site = {
  /** Changes with each reload of the scenario. */
  edition: null,
  products: new Map(),
  /** By product, its opening hours in words, or null. */
  hours: new Map(),
  locations: new Map(),
  /** Every location with a name for people. */
  places: [],
  /** Those of them that a customer may choose. */
  destinations: [],
  levels: [],
  lanes: [],
  walls: [],
};

export function setCatalogue(catalogue) {
  const { products, locations, lanes, walls, destinations, timezone, max_ahead, public_url } = catalogue;
  const offered = new Set(destinations);
  const all = Object.entries(locations).map(([name, location]) => ({ name, ...location }));
  const byName = (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true });
  Object.assign(site, {
    edition: catalogue.edition,
    products: new Map(Object.entries(products)),
    hours: new Map(Object.entries(catalogue.hours)),
    locations: new Map(all.map((location) => [location.name, location])),
    places: all.filter((location) => !location.waypoint).sort(byName),
    destinations: all.filter((location) => offered.has(location.name)).sort(byName),
    levels: [...new Set(all.map((location) => location.level))].sort(),
    lanes,
    walls,
    timezone,
    maxAhead: max_ahead,
    publicUrl: public_url,
  });
  store.timezone = knownZone(timezone);
}

/** The name of the destination that a link calls so, in any letter case or spacing; undefined if there is none. */
export function destinationCalled(text) {
  const collator = new Intl.Collator("en", { sensitivity: "base", ignorePunctuation: true });
  const alike = site.destinations.map(({ name }) => name).filter((name) => collator.compare(name, text) === 0);
  return alike.includes(text) ? text : alike[0];
}

function knownZone(timeZone) {
  try {
    return new Intl.DateTimeFormat(undefined, { timeZone }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** A place's name where its level is plain already: "L1_north_counter" as "North counter". */
export function shortName({ name, level }) {
  const hasLevel = level && name.startsWith(`${level}_`) && name.length > level.length + 1;
  return label(hasLevel ? name.slice(level.length + 1) : name);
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

export const laneKey = (from, to) => JSON.stringify([from, to].sort());
