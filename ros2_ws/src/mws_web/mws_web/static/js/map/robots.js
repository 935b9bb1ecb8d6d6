// The part of the map that moves: robots, their routes, and what each is making.

import { h } from "../dom.js";
import { iconPath, machineIcon } from "../icons.js";
import { isInTrouble, making, progress } from "../robots.js";
import { site } from "../site.js";
import { initials, robotColours } from "../widgets.js";
import { grantLayer, pathOn } from "./grants.js";
import { textWidth } from "./labels.js";
import { seenFrom } from "./passages.js";

const MOST_WITH_WORDS = 8;
const LEAST_WIDTH_FOR_WORDS = 500;

export function robotLayer({ robots, level, project, width, onRobot }) {
  const colourOf = robotColours();
  const here = robots.map((robot) => seenFrom(level, robot)).filter(Boolean);
  const spots = fannedOut(here.map(project));
  const withWords = here.length <= MOST_WITH_WORDS && width > LEAST_WIDTH_FOR_WORDS;
  return h(
    "g",
    null,
    robots.map((robot) => route(robot, level, project, colourOf(robot.name))),
    grantLayer(robots, level, project, colourOf),
    here.map((robot, i) => marker(robot, spots[i], { colour: colourOf(robot.name), withWords, width, onRobot })),
  );
}

/** Robots on one spot are drawn side by side. */
function fannedOut(spots) {
  return spots.map(([x, y], i) => {
    const before = spots.slice(0, i).filter(([u, v]) => Math.hypot(u - x, v - y) < 6).length;
    return [x + (before % 4) * 20, y - Math.floor(before / 4) * 20];
  });
}

function route(robot, level, project, style) {
  if (!robot.route?.length || robot.state === "lost") return null;
  const points = [robot, ...robot.route.map((name) => site.locations.get(name)).filter(Boolean)];
  const d = pathOn(level, points, project);
  const [cx, cy] = project(points.at(-1));
  return h(
    "g.route",
    { key: robot.name, style },
    h("path", { d }),
    points.at(-1).level === level && h("circle", { cx, cy, r: 8 }),
  );
}

function marker(robot, [x, y], { colour, withWords, width, onRobot }) {
  const steps = making(robot);
  const onclick = onRobot && robot.battery ? () => onRobot(robot) : null;
  const tags = steps.map((step, i) => tag(step, withWords, tagOffset(y, i, steps.length), [-x, width - x]));
  return h(
    "g.robot",
    {
      key: robot.name,
      class: isInTrouble(robot) ? "trouble" : robot.state,
      style: { ...colour, transform: `translate(${x}px, ${y}px)` },
    },
    h("title", null, `${robot.name}: ${robot.state}`),
    h("circle.halo", { r: 20 }),
    robot.moving && h("path.nose", { d: "M12-7l8 7-8 7z", transform: `rotate(${(-robot.yaw * 180) / Math.PI})` }),
    h("circle.body", { r: 13, class: onclick && "clickable", onclick }),
    steps.length > 0 &&
      h("circle.making", {
        r: 16.5,
        pathLength: 1,
        transform: "rotate(-90)",
        "stroke-dasharray": `${progress(steps[0]).toFixed(3)} 1`,
      }),
    h("text", null, initials(robot.name)),
    withWords ? tags : tags.slice(0, 1),
  );
}

/** Tags are stacked above a robot or, at the top of the map, below it. */
function tagOffset(y, index, count) {
  const distance = (i) => 34 + 25 * i;
  return y > distance(count - 1) + 11 ? -distance(index) : distance(index);
}

/** The box that a robot's tags are likely to cover. */
export function roomForTags([x, y], count, width) {
  const half = width > LEAST_WIDTH_FOR_WORDS ? 42 : 14;
  const middles = [0, count - 1].map((index) => y + tagOffset(y, index, count));
  return [x - half, Math.min(...middles) - 11, x + half, Math.max(...middles) + 11];
}

function tag(step, withWords, y, [leftEdge, rightEdge]) {
  const item = [...(step.item || step.machine)];
  const text = !withWords ? "" : item.length > 18 ? `${item.slice(0, 17).join("")}…` : item.join("");
  const width = text ? 34 + textWidth(text, 600) : 26;
  const x = Math.min(Math.max(-width / 2, leftEdge + 2), rightEdge - width - 2);
  return h(
    "g.tag",
    { transform: `translate(${x} ${y})` },
    h("rect", { y: -11, width, height: 22, rx: 11 }),
    h("path", { d: iconPath(machineIcon(step.machine)), transform: "translate(6 -7) scale(.58)" }),
    h("text", { x: 25 }, text),
  );
}
