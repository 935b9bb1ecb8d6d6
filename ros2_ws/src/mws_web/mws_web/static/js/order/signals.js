// The ways to reach someone who is not looking at the page: a sound, and the browser's notification.

import { h } from "../dom.js";
import { icon } from "../icons.js";
import { requestNotifications } from "../notifications.js";
import { load, save } from "../saved.js";
import { changing, redraw } from "../store.js";

const TUNES = { good: [659, 784, 1047], bad: [494, 392] };
const NOTE_SECONDS = 0.18;
let audio = null;

// A browser lets a page make sound only once it has been touched.
for (const event of ["pointerup", "keydown"]) {
  addEventListener(event, () => {
    audio ??= new AudioContext();
    audio.resume();
  });
}

export function chime(tune) {
  if (load("muted") || audio?.state !== "running") return;
  navigator.vibrate?.([150, 80, 150]);
  TUNES[tune].forEach((frequency, index) => {
    const start = audio.currentTime + index * NOTE_SECONDS;
    const tone = new OscillatorNode(audio, { frequency });
    const volume = new GainNode(audio);
    volume.gain.setValueAtTime(0.25, start);
    volume.gain.exponentialRampToValueAtTime(0.001, start + 4 * NOTE_SECONDS);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 4 * NOTE_SECONDS);
  });
}

async function allowNotifications() {
  await requestNotifications();
  redraw();
}

export function signalsView() {
  const permission = isSecureContext ? window.Notification?.permission : null;
  const muted = load("muted", false);
  const text = {
    granted: "Keep this page open, and you will be notified when it arrives.",
    default: "Keep this page open to hear when it arrives.",
  };
  return h(
    "section.card.signals",
    { "aria-label": "Word of arrival" },
    h("p.grow.muted", null, text[permission] ?? `${text.default} This browser allows no notifications here.`),
    permission === "default" && h("button.small", { onclick: allowNotifications }, icon("bell"), "Notify me"),
    h(
      "button.small",
      { onclick: changing(() => save("muted", !muted)) },
      icon(muted ? "muted" : "sound"),
      muted ? "Sound is off" : "Sound is on",
    ),
  );
}
