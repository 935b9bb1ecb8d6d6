// Small parts that several views use.

import { h } from "./dom.js";
import { icon } from "./icons.js";
import { placeName, site } from "./site.js";
import { changing, robots } from "./store.js";

export const field = (name, control) => h("label.field", null, h("span", null, name), control);

export const iconButton = (name, text, onclick, props) =>
  h("button.square", { type: "button", "aria-label": text, title: text, onclick, ...props }, icon(name));

/** One of a few `choices`, each a [value, text]. */
export function segments(name, choices, chosen, choose) {
  const button = ([value, text]) =>
    h("button", { type: "button", "aria-pressed": value === chosen, onclick: changing(() => choose(value)) }, text);
  return h("div.segments", { role: "group", "aria-label": name }, choices.map(button));
}

export function placeSelect(value, choose, props, places = site.places) {
  const option = ({ name }) => h("option", { value: name }, placeName(name));
  const ofLevel = (level) => {
    const here = places.filter((place) => place.level === level);
    return here.length > 0 && h("optgroup", { label: level }, here.map(option));
  };
  return h(
    "select",
    { required: true, value, onchange: changing((event) => choose(event.target.value)), ...props },
    h("option", { value: "", disabled: true }, "Choose a place"),
    site.levels.length > 1 ? site.levels.map(ofLevel) : places.map(option),
  );
}

/** Nothing, where all fits on one page. `turn` gets the new offset. */
export function pager(offset, size, total, turn) {
  const to = (next) => changing(() => turn(next));
  return (
    total > size &&
    h(
      "div.pager",
      null,
      h("span.muted", null, `${offset + 1}–${Math.min(offset + size, total)} of ${total}`),
      iconButton("back", "Previous page", to(offset - size), { disabled: offset === 0 }),
      iconButton("next", "Next page", to(offset + size), { disabled: offset + size >= total }),
    )
  );
}

export const errorNote = (text) => text && h("p.error", { role: "alert" }, icon("warning"), h("span", null, text));

const HUES = [255, 160, 320, 205, 290, 125, 85, 350];

/** The style that gives an element a robot's colour. */
export function robotColours() {
  const order = robots().map((robot) => robot.name);
  return (name) => ({ "--hue": HUES[Math.max(order.indexOf(name), 0) % HUES.length] });
}

/** "waiter_2" as "W2". */
export const initials = (name) => name[0].toUpperCase() + (name.match(/\d{1,2}$/)?.[0] ?? "");

export const avatar = (name, style) => h("span.avatar", { style, "aria-hidden": true }, initials(name));

export const stationAvatar = (name) => h("span.avatar.fixed", { "aria-hidden": true }, initials(name));
