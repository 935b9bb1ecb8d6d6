import { h } from "../dom.js";
import { isInTrouble, making } from "../robots.js";
import { passageNews } from "../site-passages.js";
import { site } from "../site.js";
import { fleet } from "../store.js";
import { iconButton, segments } from "../widgets.js";
import { extentOf, floorLayer } from "./floor.js";
import { robotLayer } from "./robots.js";
import { stationLayer } from "./stations.js";
import { Viewport } from "./viewport.js";

const LEVEL_SWITCH_HEIGHT = 36;

/** A live map of one level of the site. */
export class FloorMap {
  #viewport = new Viewport();
  #chosenLevel = null;
  #floor = { key: null };
  #troubled = new Set();
  #followed = null;

  show(level) {
    this.#chosenLevel = level;
    this.#viewport.reset();
  }

  /**
   * Given a `level`, the map shows that and has no controls. `target` is a place to mark, and `marked` the key of a
   * lane. The map turns to the level `follow` when that changes, and to a robot that gets into trouble.
   */
  view({ robots, stations = [], target, level, onLane, onPassage, onRobot, marked, follow }) {
    const isFixed = level !== undefined;
    const viewport = this.#viewport;
    if (!isFixed) this.#turnToNews(robots, follow);
    if (!site.levels.includes(this.#chosenLevel)) this.#chosenLevel = robots[0]?.level ?? null;
    level = [level, this.#chosenLevel, site.levels[0]].find((name) => site.levels.includes(name));
    const standing = robots.filter((robot) => robot.level === level && robot.moving === false);
    const coarse = (metres) => Math.round(metres * 4) / 4; // a standing robot's pose jitters
    const spots = standing.map((robot) => ({ x: coarse(robot.x), y: coarse(robot.y), tags: making(robot).length }));
    const fixtures = stations.map(({ x, y, level, place }) => ({ x, y, level, place }));
    const { project, layer } = this.#floorOf({ level, target, marked, spots, fixtures }, { onLane, onPassage });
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
        viewport.width > 0 && [
          layer,
          stationLayer(stations, level, project),
          robotLayer({ robots, level, project, width: viewport.width, onRobot }),
        ],
      ),
      isFixed ? site.levels.length > 1 && h("span.pill.levels", null, level) : this.#controls(level, robots),
    );
  }

  #turnToNews(robots, follow) {
    const troubled = robots.filter((robot) => isInTrouble(robot) && robot.place);
    const newcomer = troubled.find((robot) => !this.#troubled.has(robot.name));
    this.#troubled = new Set(troubled.map((robot) => robot.name));
    if (newcomer) this.show(newcomer.level);
    if (follow != null && follow !== this.#followed && follow !== this.#chosenLevel) this.show(follow);
    this.#followed = follow;
  }

  #floorOf(look, handlers) {
    const { width, height, zoom, pan } = this.#viewport;
    const closedLanes = fleet().closed_lanes;
    const key = JSON.stringify([look, width, height, zoom, pan, closedLanes, passageNews()]);
    if (key !== this.#floor.key || site.lanes !== this.#floor.lanes) {
      const inset = site.levels.length > 1 ? LEVEL_SWITCH_HEIGHT : 0;
      const project = this.#viewport.projection(extentOf(look.level), inset);
      this.#floor = {
        key,
        lanes: site.lanes,
        project,
        layer: floorLayer({ ...look, ...handlers, project, width, height, closedLanes }),
      };
    }
    return this.#floor;
  }

  #controls(level, robots) {
    const viewport = this.#viewport;
    const choices = site.levels.map((name) => {
      const present = robots.filter((robot) => robot.level === name);
      const mark = present.some(isInTrouble)
        ? h("span.count", { title: "A robot on this level needs help" }, "!")
        : h("span.count.plain", { title: "Robots on this level" }, present.length);
      return [name, [name || "Main", present.length > 0 && mark]];
    });
    const choose = (name) => this.show(name);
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
