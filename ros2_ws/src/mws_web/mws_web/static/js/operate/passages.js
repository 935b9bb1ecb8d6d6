// Doors and lifts that need a person.

import { command } from "../commands.js";
import { h } from "../dom.js";
import { entry, fleet } from "../store.js";
import { plainWords } from "../wording.js";

const LISTED = 5;

export function passageItems() {
  const passages = entry("passages") ?? [];
  const outages = passages.filter(({ outage }) => outage);
  const more = outages.length - LISTED;
  return [
    ...passages.filter(({ robot }) => robot).map(question),
    ...outages.slice(0, LISTED).map(outOfService),
    ...(more > 0 ? [moreOutages(more)] : []),
  ];
}

const answer = ({ kind, name, robot, level }) => command("POST", "traffic/passages", { kind, name, robot, level });

function question(passage) {
  const { kind, name, robot, aboard } = passage;
  const level = passage.level || "the main level";
  const lift = aboard ? `Take ${robot} to ${level} in the lift ${name}` : `Bring the lift ${name} to ${level} for ${robot}`;
  const asking = {
    title: kind === "door" ? `Open the door ${name} for ${robot}` : lift,
    text: "Keep it open until the robot has passed.",
  };
  return {
    key: `ask/${kind}/${name}/${robot}/${level}`,
    kind: "urgent",
    ...(kind === "lift" && fleet().alarm ? liftInAnAlarm({ name, robot, level }) : asking),
    buttons: [h("button.primary", answer(passage), "It is open")],
  };
}

/** Nobody is asked to ride a lift while the building is being cleared. */
const liftInAnAlarm = ({ name, robot, level }) => ({
  title: `${robot} waits for the lift ${name}`,
  text: `Take no lift during the alarm. Answer only if it stands open at ${level} anyway.`,
});

const outOfService = (passage) => ({
  key: `outage/${passage.kind}/${passage.name}`,
  kind: "urgent",
  title: `The ${passage.kind} ${passage.name} ${plainWords(passage.outage)}`,
  text: "Robots go round it where they can.",
  buttons: [passage.may_retry && h("button.primary", answer(passage), "Try again")],
});

const moreOutages = (more) => ({
  key: "outage/more",
  kind: "urgent",
  title: "More doors or lifts are out of service",
  text: `mws status lists the other ${more}.`,
  buttons: [],
});
