import { fleet, now, store } from "./store.js";

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** "hot_lunch" as "Hot lunch". */
export const label = (name) => sentence(name.replaceAll("_", " "));

export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

export function span(seconds) {
  if (seconds < 59.5) return `${Math.max(Math.round(seconds), 0)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return `${Math.round(minutes / (24 * 60))} days`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

export function countdown(seconds) {
  const whole = Math.max(Math.ceil(seconds), 0);
  return whole >= 3600 ? span(whole) : `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

const FORMATS = {
  time: [undefined, { hour: "numeric", minute: "2-digit" }],
  dateAndTime: [undefined, { weekday: "short", month: "short", day: "numeric", hour: "numeric", minute: "2-digit" }],
  day: ["sv", { year: "numeric", month: "2-digit", day: "2-digit" }], // Sweden writes dates as ISO 8601 does
  clock: ["sv", { hour: "2-digit", minute: "2-digit" }],
};
const formatters = new Map();

/** In the site's time zone, as the clocks on its walls are. */
function atSite(format, date) {
  const key = `${format}/${store.timezone}`;
  if (!formatters.has(key)) {
    const [locale, options] = FORMATS[format];
    formatters.set(key, new Intl.DateTimeFormat(locale, { ...options, timeZone: store.timezone }));
  }
  return formatters.get(key).format(date);
}

/** The site's date so many seconds from now, as 2031-12-31. */
export const dayAtSite = (seconds = 0) => atSite("day", new Date(Date.now() + seconds * 1000));

/** The site's time of day so many seconds from now, as 23:59. */
export const clockAtSite = (seconds = 0) => atSite("clock", new Date(Date.now() + seconds * 1000));

export const isAwayFromSite = () => atSite("time", new Date()) !== new Date().toLocaleTimeString(...FORMATS.time);

export function timeOfDay(unixSeconds) {
  const date = new Date(unixSeconds * 1000);
  if (Number.isNaN(date.getTime())) return "";
  return atSite(atSite("day", date) === dayAtSite() ? "time" : "dateAndTime", date);
}

/** When the fleet clock will read `time`, to the nearest minute: an estimate of 12:29:59 is one of 12:30. */
export const timeOfDayAt = (time) => timeOfDay(Date.now() / 1000 + (time - now()) / fleet().time_scale + 30);
