// One click acts on one thing. Acting moves other things under the pointer, so for a moment that spot is covered.
// The keyboard has no spot. There the button itself, which may now mean the opposite, is deaf for that moment.

import { h } from "./dom.js";
import { redraw } from "./store.js";

const DOUBLE_CLICK_MS = 700;
let lastClick = null;
let covered = null;
let deaf = null;
let timer;

const isByKeyboard = (click) => click.detail === 0;

function onClick(event) {
  lastClick = event;
  if (!isByKeyboard(event) || event.target !== deaf) return;
  event.preventDefault();
  event.stopPropagation();
}

/** A key that is held down would press whatever gets the focus next. */
function onKey(event) {
  if (event.repeat && event.key === "Enter" && !event.target.matches("textarea")) event.preventDefault();
}

addEventListener("click", onClick, { capture: true });
addEventListener("keydown", onKey, { capture: true });

/** Call it from whatever a click sets off, unless that is meant to be clicked again and again. */
export function raiseShield() {
  if (!lastClick) return;
  if (isByKeyboard(lastClick)) deaf = lastClick.target;
  else covered = { left: `${lastClick.clientX}px`, top: `${lastClick.clientY}px` };
  lastClick = null;
  clearTimeout(timer);
  timer = setTimeout(lowerShield, DOUBLE_CLICK_MS);
  redraw();
}

function lowerShield() {
  covered = null;
  deaf = null;
  redraw();
}

/** It listens, or a phone would move the tap to a button beside it. The keyboard's focus stays where it is. */
export const shieldView = () =>
  covered && h("div.shield", { style: covered, onmousedown: (event) => event.preventDefault() });
