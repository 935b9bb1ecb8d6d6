import { h } from "./dom.js";

// Strokes on a 24 by 24 grid.
const PATHS = {
  microwave:
    "M4 5h16a2 2 0 0 1 2 2v10a2 2 0 0 1-2 2H4a2 2 0 0 1-2-2V7a2 2 0 0 1 2-2zM5.5 8.5h9v7h-9zM18.3 9v.1M18.3 12v.1M18.3 15v.1",
  printer: "M7 8V3h10v5M7 17H5a2 2 0 0 1-2-2v-5a2 2 0 0 1 2-2h14a2 2 0 0 1 2 2v5a2 2 0 0 1-2 2h-2M7 13.5h10V21H7z",
  cup: "M4 10h13v5a5 5 0 0 1-5 5H9a5 5 0 0 1-5-5zM17 11.5h1.5a2.5 2.5 0 0 1 0 5H17M8 6.5c-1-1.2 1-2 0-3.3M12.5 6.5c-1-1.2 1-2 0-3.3",
  machine: "M12 8.5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7zM12 2.5l8.2 4.75v9.5L12 21.5l-8.2-4.75v-9.5z",
  box: "M12 3l8.5 4.5v9L12 21l-8.5-4.5v-9zM3.5 7.5L12 12l8.5-4.5M12 12v9",
  pin: "M12 21c4.5-4.2 7-7.6 7-11a7 7 0 0 0-14 0c0 3.4 2.5 6.8 7 11zM12 7.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5z",
  drive: "M4 12h15M13.5 6l6 6-6 6",
  back: "M14.5 5.5L8 12l6.5 6.5",
  next: "M9.5 5.5L16 12l-6.5 6.5",
  check: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6L6 18",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  pause: "M9 5.5v13M15 5.5v13",
  play: "M7.5 5l11 7-11 7z",
  stop: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM8 12h8",
  warning: "M12 3.5L21.5 20h-19zM12 10v4.5M12 17.3v.1",
  clock: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7v5l3.2 2",
  lane: "M3 7h18v6H3zM9.5 7L6 13M17.5 7L14 13M6.5 13v7M17.5 13v7",
  door: "M6 21V3h12v18M3.5 21h17M14.5 12v.1",
  unlock: "M5 11h14v10H5zM8.5 11V7a3.5 3.5 0 0 1 6.8-1.2M12 15v2",
  file: "M14 3H6v18h13V8zM14 3v5h5M9.5 13h6M9.5 16.5h6",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14",
  theme: "M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z",
  leave: "M10 4H5v16h5M10 12h10M16 8l4 4-4 4",
  bell: "M6 16.5V11a6 6 0 0 1 12 0v5.5l1.5 1.5h-15zM10 21h4",
  sound: "M4 9.5h3.5L12 5.5v13l-4.5-4H4zM15.5 9a4.2 4.2 0 0 1 0 6M18 6.5a8 8 0 0 1 0 11",
  muted: "M4 9.5h3.5L12 5.5v13l-4.5-4H4zM16 9.5l5 5M21 9.5l-5 5",
  repeat: "M4 11.5V10a3 3 0 0 1 3-3h12M16 4l3 3-3 3M20 12.5V14a3 3 0 0 1-3 3H5M8 20l-3-3 3-3",
  battery: "M4 7h13a2 2 0 0 1 2 2v6a2 2 0 0 1-2 2H4a2 2 0 0 1-2-2V9a2 2 0 0 1 2-2zM22 10.5v3",
  bolt: "M13.5 3L5 13.5h6L10.5 21 19 10.5h-6z",
  home: "M3.5 11.5L12 4l8.5 7.5M6 10v10h12V10M10 20v-5h4v5",
  edit: "M4 20l1-4.5L16.5 4 20 7.5 8.5 19zM14 6.5l3.5 3.5",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM15.5 15.5L20 20",
  code: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2.5v2.5H14zM20 14v.1M14 20h.1M17.5 20H20v-2.5",
  more: "M5.5 12h.1M12 12h.1M18.5 12h.1",
};

export const iconPath = (name) => PATHS[name];

export const icon = (name) =>
  h("svg.icon", { class: `icon-${name}`, viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: PATHS[name] }));

/** The name of the icon for a machine, which a scenario may call anything. Without one there is only a parcel. */
export function machineIcon(machine) {
  if (!machine) return "box";
  const kinds = { microwave: /micro|oven|heat/i, printer: /print/i, cup: /coffee|kettle|espresso|brew/i };
  return Object.keys(kinds).find((kind) => kinds[kind].test(machine)) ?? "machine";
}
