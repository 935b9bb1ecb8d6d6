import { h } from "../dom.js";
import { site } from "../site.js";
import { fleet } from "../store.js";
import { iconButton, segments } from "../widgets.js";
import { extentOf, floorLayer } from "./floor.js";
import { robotLayer } from "./robots.js";
import { Viewport } from "./viewport.js";

/** A live map of one level of the site. */
export class FloorMap {
  #viewport = new Viewport();
  #chosenLevel = null;
  #floor = { key: null };

  /** Given a `level`, the map shows that and has no controls. `target` is a place to mark. */
  view({ robots, target, level, onLane }) {
    const isFixed = level !== undefined;
    const viewport = this.#viewport;
    if (!site.levels.includes(this.#chosenLevel)) this.#chosenLevel = robots[0]?.level ?? null;
    level = [level, this.#chosenLevel, site.levels[0]].find((name) => site.levels.includes(name));
    const { project, layer } = this.#floorOf(level, target, onLane);
    const classes = [viewport.moved && "moved", viewport.zoom > 1 && "zoomed"].filter(Boolean).join(" ");
    viewport.moved = false;
    return h(
      "div.map",
      { mounted: (element) => viewport.watch(element) },
      h(
        "svg",
        {
          class: classes,
          role: "img",
          "aria-label": `Floor map ${level}`.trim(),
          tabindex: viewport.zoom > 1 ? 0 : null,
          ...viewport.handlers(),
        },
        viewport.width > 0 && [layer, robotLayer({ robots, level, project, width: viewport.width })],
      ),
      isFixed ? site.levels.length > 1 && h("span.pill.levels", null, level) : this.#controls(level, robots),
    );
  }

  #floorOf(level, target, onLane) {
    const { width, height, zoom, pan } = this.#viewport;
    const closedLanes = fleet().closed_lanes;
    const key = JSON.stringify([level, target, width, height, zoom, pan, closedLanes]);
    if (key !== this.#floor.key || site.lanes !== this.#floor.lanes) {
      const project = this.#viewport.projection(extentOf(level));
      this.#floor = {
        key,
        lanes: site.lanes,
        project,
        layer: floorLayer({ level, project, width, closedLanes, target, onLane }),
      };
    }
    return this.#floor;
  }

  #controls(level, robots) {
    const viewport = this.#viewport;
    const choices = site.levels.map((name) => {
      const present = robots.filter((robot) => robot.level === name).length;
      return [name, [name || "Main", present > 0 && h("span.count.plain", { title: "Robots on this level" }, present)]];
    });
    const choose = (name) => {
      this.#chosenLevel = name;
      viewport.reset();
    };
    return [
      choices.length > 1 && h("div.levels", null, segments("Level", choices, level, choose)),
      h(
        "div.zoom",
        null,
        iconButton("plus", "Zoom in", () => viewport.zoomBy(1.6)),
        iconButton("minus", "Zoom out", () => viewport.zoomBy(1 / 1.6)),
        iconButton("fit", "Show the whole level", () => viewport.reset()),
      ),
    ];
  }
}
