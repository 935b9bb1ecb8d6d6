// The ways to reach someone who is not looking at the page: a sound, and the browser's notification.

import { h } from "../dom.js";
import { icon } from "../icons.js";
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

/** Notifications with the same `tag` replace each other, so several tabs show one. */
export async function showNotification(title, body, tag, link) {
  if (window.Notification?.permission !== "granted") return;
  const options = { body, tag, icon: "static/icon.svg", data: new URL(link, location).href };
  try {
    new Notification(title, options).onclick = () => {
      location.hash = link;
      focus();
    };
  } catch {
    const registration = await navigator.serviceWorker.getRegistration("static/");
    await registration?.showNotification(title, options);
  }
}

async function allowNotifications() {
  if ((await Notification.requestPermission()) === "granted") registerWorker();
  redraw();
}

// It fails where the certificate is not trusted. A desktop browser notifies without it.
const registerWorker = () => navigator.serviceWorker?.register("static/notification-worker.js").catch(() => {});

if (window.Notification?.permission === "granted") registerWorker();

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
