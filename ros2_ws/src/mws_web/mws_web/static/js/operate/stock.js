// What a robot has left of each stock, and how a person corrects that.

import { call } from "../api.js";
import { command, notify } from "../commands.js";
import { showDialog } from "../dialog.js";
import { h } from "../dom.js";
import { label } from "../format.js";
import { icon } from "../icons.js";
import { field } from "../widgets.js";

const figure = (amount) => String(Number(amount.toPrecision(6)));
const path = (robot) => `robots/${robot.name}/stock`;

export function stockRows(robot) {
  const row = (stock) =>
    h(
      "div.machine.battery",
      { key: `stock/${stock.name}`, class: stock.low && "low" },
      icon(stock.refilling ? "repeat" : "box"),
      h("span.what", null, stock.refilling ? `Refilling ${stock.name}` : label(stock.name)),
      h("span.meter", null, h("span", { style: { width: `${(100 * stock.left) / stock.full}%` } })),
      h(
        "button.small.figure",
        { type: "button", title: `Correct the ${stock.name} of ${robot.name}`, onclick: () => askForCount(robot, stock) },
        `${figure(stock.left)} of ${figure(stock.full)}`,
      ),
    );
  return (robot.stock ?? []).map(row);
}

/** A stock that is low, and that its robot can refill nowhere. */
export function stockItems(robot) {
  const item = (stock) => ({
    key: `stock/${robot.name}/${stock.name}`,
    robot,
    kind: stock.left ? "patient" : "urgent",
    title: `${robot.name} is ${stock.left ? "low on" : "out of"} ${stock.name}`,
    text: `It has ${figure(stock.left)} of ${figure(stock.full)}, and can get to no place that refills that. Fill it by hand.`,
    buttons: [
      h("button", { onclick: () => askForCount(robot, stock) }, "Count"),
      h("button.primary", command("PUT", path(robot), { stock: stock.name, left: stock.full }), "It is full"),
    ],
  });
  return (robot.stock ?? []).filter((stock) => !stock.refillable && stock.low).map(item);
}

function askForCount(robot, stock) {
  let left = figure(stock.left);
  const props = { type: "number", min: 0, max: stock.full, step: "any", required: true, autofocus: true };
  showDialog({
    title: `Count the ${stock.name} of ${robot.name}`,
    body: () => [
      field(
        `It really has (${figure(stock.full)} when full)`,
        h("input", { ...props, value: left, oninput: (event) => (left = event.target.value) }),
      ),
    ],
    action: "Correct the count",
    submit: async () => notify((await call("PUT", path(robot), { stock: stock.name, left: Number(left) })).message),
  });
}
