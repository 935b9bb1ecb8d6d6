import { fleet, now } from "./store.js";

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** "hot_lunch" as "Hot lunch". */
export const label = (name) => sentence(name.replaceAll("_", " "));

export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

export function span(seconds) {
  if (seconds < 59.5) return `${Math.max(Math.round(seconds), 0)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

export function countdown(seconds) {
  const whole = Math.max(Math.ceil(seconds), 0);
  return whole >= 3600 ? span(whole) : `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

const TIME = new Intl.DateTimeFormat(undefined, { hour: "numeric", minute: "2-digit" });
const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});

export function timeOfDay(unixSeconds) {
  const date = new Date(unixSeconds * 1000);
  if (Number.isNaN(date.getTime())) return "";
  return (date.toDateString() === new Date().toDateString() ? TIME : DATE_AND_TIME).format(date);
}

/** When the fleet clock will read `time`, by the viewer's own clock. */
export const timeOfDayAt = (time) => timeOfDay(Date.now() / 1000 + (time - now()) / fleet().time_scale);
