// The site's doors and lifts, each as its `kind` and its `name`, and how they stand.

import { label } from "./format.js";
import { site } from "./site.js";
import { entry, fleet } from "./store.js";
import { plainWords } from "./wording.js";

export const doorsOf = (lane) => (lane.door ? [lane.door, ...lane.more_doors] : []);

export function sitePassages() {
  const doors = site.lanes.flatMap(doorsOf);
  const lifts = [...site.lanes.map((lane) => lane.lift_name), ...[...site.locations.values()].map(({ lift }) => lift)];
  const named = (kind, names) => [...new Set(names.filter(Boolean))].sort().map((name) => ({ kind, name }));
  return [...named("lift", lifts), ...named("door", doors)];
}

/** "Lift main", but "North door", as that name has its kind in it. */
export const passageName = ({ kind, name }) => label(name.toLowerCase().includes(kind) ? name : `${kind} ${name}`);

const entryOf = ({ kind, name }, list = []) => list.filter((other) => other.kind === kind && other.name === name);

/** Whether an operator has closed it by its name. */
export const isClosed = (passage) => entryOf(passage, fleet().closed_passages).length > 0;

/** All that `stateOf` goes by, so that a drawing can tell when it is out of date. */
export const passageNews = () => [fleet().closed_passages, entry("passages"), entry("in_use")];

/** Its `state`, as "closed", "open", "called" or null, and the `text` for that. A lift is open only at its `level`. */
export function stateOf(passage, level) {
  const outage = entryOf(passage, entry("passages")).find((status) => status.outage)?.outage;
  const [use] = entryOf(passage, entry("in_use"));
  if (isClosed(passage)) return { state: "closed", text: "closed to robots" };
  if (outage) return { state: "closed", text: plainWords(outage) };
  if (!use) return { state: null, text: null };
  if (use.is_open && [level, ""].includes(use.level)) return { state: "open", text: `open for ${use.robot}` };
  const where = use.level ? ` to ${use.level}` : "";
  return { state: "called", text: `called${where} by ${use.robot}` };
}
