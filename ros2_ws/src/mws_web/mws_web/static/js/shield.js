// One click acts on one thing. Acting moves other things under the pointer, so for a moment that spot is covered.

import { h } from "./dom.js";
import { redraw } from "./store.js";

const DOUBLE_CLICK_MS = 700;
let lastClick = null;
let covered = null;
let timer;

// The keyboard's clicks have no `detail`, and no spot.
addEventListener("click", (event) => (lastClick = event.detail ? event : null), { capture: true });

/** Call it from whatever a click sets off, unless that is meant to be clicked again and again. */
export function raiseShield() {
  if (!lastClick) return;
  covered = { left: `${lastClick.clientX}px`, top: `${lastClick.clientY}px` };
  lastClick = null;
  clearTimeout(timer);
  timer = setTimeout(lowerShield, DOUBLE_CLICK_MS);
  redraw();
}

function lowerShield() {
  covered = null;
  redraw();
}

/** It listens, or a phone would move the tap to a button beside it. The keyboard's focus stays where it is. */
export const shieldView = () =>
  covered && h("div.shield", { style: covered, onmousedown: (event) => event.preventDefault() });
