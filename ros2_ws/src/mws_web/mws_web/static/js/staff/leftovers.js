// What cancelled and failed orders have left on a robot.

import { command } from "../commands.js";
import { h } from "../dom.js";
import { isOpen } from "../jobs.js";
import { placeName } from "../site.js";
import { entries } from "../store.js";

const LISTED = 5;

/** What the robot waits to hand back is left to the card of that visit. */
export function leftoverItems(robot) {
  if (!robot.leftovers?.length) return [];
  const returns = entries("job").filter((job) => job.return_of && isOpen(job) && job.named_robot === robot.name);
  const handedBack = new Set(returns.filter((job) => job.deliver[0].confirmable).map((job) => job.return_of));
  const left = robot.leftovers.filter(({ job }) => !handedBack.has(job));
  const onItsWay = returns.find((job) => !handedBack.has(job.return_of));
  return left.length > 0 ? [card(robot, left, onItsWay)] : [];
}

function card(robot, left, onItsWay) {
  const taken = [...new Set(left.flatMap(({ machines, compartment }) => (compartment ? ["compartments"] : machines)))];
  const inWords = ({ job, items, compartment }) => `${items.join(", ")} of ${job}${compartment ? ` in ${compartment}` : ""}`;
  const more = left.length > LISTED ? `, and ${left.length - LISTED} more` : "";
  const blocks = taken.length ? ` Until then, that takes room in its ${taken.join(" and ")}.` : "";
  const back = onItsWay ? ` It is being brought back to ${placeName(onItsWay.deliver_to)}.` : "";
  const open = ({ job, compartment }) =>
    compartment && h("button", command("POST", `robots/${robot.name}/open`, { job }), `Open ${compartment}`);
  const clear = (body, text) => h("button.primary", command("POST", `robots/${robot.name}/clear`, body), text);
  const clearOne = ({ job }) => clear({ job }, `${job} is out`);
  const isAll = left.length === robot.leftovers.length;
  return {
    key: `leftovers/${robot.name}`,
    robot,
    kind: taken.length && !onItsWay ? "urgent" : "patient",
    title: `Items are left on ${robot.name}`,
    text: `Take out: ${left.slice(0, LISTED).map(inWords).join("; ")}${more}.${back || blocks}`,
    buttons: [left.map(open), isAll ? clear({}, "They are out") : left.slice(0, LISTED).map(clearOne)],
  };
}
