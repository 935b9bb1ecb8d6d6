// What cancelled and failed orders have left on a robot.

import { command } from "../commands.js";
import { h } from "../dom.js";

const LISTED = 5;

export const leftoverItems = (robot) => (robot.leftovers?.length ? [leftovers(robot)] : []);

function leftovers(robot) {
  const taken = [...new Set(robot.leftovers.flatMap(({ machines }) => machines))];
  const items = robot.leftovers.map(({ job, items }) => `${items.join(", ")} of ${job}`);
  const more = items.length > LISTED ? `, and ${items.length - LISTED} more` : "";
  const blocks = taken.length ? ` Until then, that takes room in its ${taken.join(" and ")}.` : "";
  return {
    key: `leftovers/${robot.name}`,
    robot,
    kind: taken.length ? "urgent" : "patient",
    title: `Items are left on ${robot.name}`,
    text: `Take out: ${items.slice(0, LISTED).join("; ")}${more}.${blocks}`,
    buttons: [h("button.primary", command("POST", `robots/${robot.name}/clear`, {}), "They are out")],
  };
}
