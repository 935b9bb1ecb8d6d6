// Stations on the map, each with the number of jobs that lie there.

import { h } from "../dom.js";
import { count } from "../format.js";
import { iconPath, machineIcon } from "../icons.js";
import { isInTrouble, making } from "../robots.js";

const SIZE = 24;

/** Where each station of a level is drawn: beside its place, which a robot may stand on. */
export function stationSpots(stations, level, project) {
  const here = stations.filter((station) => station.level === level);
  return here.map((station, i) => {
    const before = here.slice(0, i).filter(({ place }) => place === station.place).length;
    const [x, y] = project(station);
    const side = x < 60 ? 1 : -1;
    return { station, spot: [x + side * (SIZE + 6) * (before + 1), y] };
  });
}

export const stationLayer = (stations, level, project) => h("g", null, stationSpots(stations, level, project).map(mark));

function mark({ station, spot }) {
  const { name, state, machines, lying } = station;
  const classes = [making(station).length > 0 && "busy", isInTrouble(station) && "trouble"];
  return h(
    "g.station-mark",
    { key: name, class: classes.filter(Boolean).join(" "), transform: `translate(${spot.join(" ")})` },
    h("title", null, `${name}: ${state}, ${count(lying.length, "job")}${lying.length ? ` (${lying.join(", ")})` : ""}`),
    h("rect", { x: -SIZE / 2, y: -SIZE / 2, width: SIZE, height: SIZE, rx: 5 }),
    h("path", { d: iconPath(machineIcon(machines[0])), transform: "translate(-8 -8) scale(.67)" }),
    lying.length > 0 && h("g", { transform: `translate(${-SIZE / 2} ${-SIZE / 2})` }, h("circle", { r: 8 }), h("text", null, lying.length)),
  );
}
