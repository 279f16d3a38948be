// Times in the site's zone, wherever the browser is. A moment is ms since 1970, or ISO 8601.

import { withUnit } from "./format.js";
import { state } from "./state.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
const TIME = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
const formats = new Map();

function format(moment, locale, options) {
  const key = JSON.stringify([state.site.timezone, options]);
  if (!formats.has(key))
    formats.set(key, new Intl.DateTimeFormat(locale, { timeZone: state.site.timezone, ...options }));
  return formats.get(key).format(new Date(moment));
}

/** By the daemon's clock, since the browser's may be wrong. */
export const now = () => Math.round(state.site.time + state.site.interval_s * 1000);

export const clock = (moment) => format(moment, "en-GB", { ...TIME, second: "2-digit" });

export function dateTime(moment) {
  const year = Math.abs(now() - new Date(moment)) > 180 * DAY ? { year: "numeric" } : { weekday: "short" };
  return format(moment, "en-GB", { ...year, day: "numeric", month: "short", ...TIME }).replaceAll(",", "");
}

/** A calendar day such as 2026-03-01. */
export const day = (date) =>
  new Date(date).toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

export function duration(ms) {
  if (ms == null) return "–";
  const [size, unit] =
    ms < 90_000 ? [1000, "s"] : ms < 1.5 * HOUR ? [MINUTE, "min"] : ms < 2 * DAY ? [HOUR, "h"] : [DAY, "days"];
  return withUnit(Math.max(Math.round(ms / size), 0), unit);
}

/** The value of a datetime-local input. */
export const toWallTime = (moment) =>
  format(moment, "sv-SE", { year: "numeric", month: "2-digit", day: "2-digit", ...TIME }).replace(" ", "T");

export function fromWallTime(text) {
  const wall = Date.parse(`${text}Z`);
  const nearer = (guess) => guess + wall - Date.parse(`${toWallTime(guess)}Z`);
  return Number.isNaN(wall) ? wall : nearer(nearer(wall)); // twice, in case the clocks change in between
}
