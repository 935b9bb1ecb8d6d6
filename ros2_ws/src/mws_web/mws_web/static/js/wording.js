// The fleet's messages are written for a terminal. This puts the names in them into words for people.

import { sentence } from "./format.js";
import { placeName, site } from "./site.js";

const REPHRASED = [
  [/nothing offers \/\S+ in ROS domain \d+/g, "the fleet does not answer"],
  [/\/\S+ did not answer/g, "the fleet did not answer"],
  [/`fresh_for`/g, "time to stay fresh"],
  [/`not_before`/g, "earliest time"],
  [/`(\w+)`/g, (_, key) => key.replaceAll("_", " ")],
];

// A quoted word is what somebody typed, and stays so.
const NAMES = /"[^"]*"|(near )?([\p{L}\p{N}_-]+)/gu;

function placeInWords(text, near, name) {
  const location = site.locations.get(name);
  if (!location || !/[_\d]/.test(name)) return text; // "hall" reads well as it is
  if (location.waypoint) return near ? placeName(name) : `a corner ${placeName(name)}`;
  return (near ?? "") + placeName(name);
}

export function plainWords(message) {
  const rephrased = REPHRASED.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
  return rephrased.replace(NAMES, placeInWords);
}

export const plainSentence = (message) => sentence(plainWords(message));

/** A message as a sentence that another can follow; nothing for none. */
export const said = (message) => (message ? plainSentence(message).replace(/\.?$/, ". ") : "");
