// What traffic control has granted to each robot, and who waits for whom.

import { h } from "../dom.js";
import { entry } from "../store.js";

export function grantLayer(robots, level, project, colourOf) {
  const byName = new Map(robots.map((robot) => [robot.name, robot]));
  return robots.map((robot) => {
    const way = entry(`way/${robot.name}`);
    if (!way) return null;
    const awaited = byName.get(way.waits_for);
    return h(
      "g.grant",
      { key: `way/${robot.name}`, style: colourOf(robot.name) },
      h("path.band", { d: pathOn(level, way.granted, project) }),
      awaited && h("path.wait", { d: pathOn(level, [robot, awaited], project) }),
    );
  });
}

/** The line through those of the points that lie on a level. */
export const pathOn = (level, points, project) =>
  points.map((p, i) => (p.level === level ? `${points[i - 1]?.level === level ? "L" : "M"}${project(p)}` : "")).join("");
