// States. Only what is abnormal has a colour, and each has a shape and a word too.

import { h } from "../core/dom.js";
import { titled } from "../core/format.js";

const SHAPES = {
  ok: "M2 6.5 5 9.5 10 3",
  off: "M6 1.8a4.2 4.2 0 1 0 0 8.4 4.2 4.2 0 0 0 0-8.4",
  wait: "M2 6h.1M6 6h.1M10 6h.1",
  unknown: "M3.8 4a2.2 2.2 0 1 1 3.4 1.9Q6 6.6 6 7.6M6 10.4v.1",
  warning: "M6 1.8 10.8 10.2H1.2z",
  danger: "M6 1 11 6 6 11 1 6z",
};
const STATES = {
  ok: ["ok", "OK"],
  deviating: ["warning", "Deviating"],
  off: ["off", "Off"],
  settling: ["wait", "Settling"],
  unknown: ["unknown", "Not judged"],
};

export const mark = (tone) =>
  h(`svg.mark.${tone}`, { viewBox: "0 0 12 12", "aria-hidden": "true" }, h("path", { d: SHAPES[tone] }));
export const badge = (tone, text) => h(`span.badge.${tone}`, mark(tone), text);
export const stateBadge = (state) => badge(...STATES[state]);
export const stateName = (state) => STATES[state][1];
export const stateMark = (state) => mark(STATES[state][0]);
export const qualityBadge = (quality) => badge(quality === "good" ? "ok" : "warning", titled(quality));

export function priorityBadge(alarm) {
  const tone = ["high", "critical"].includes(alarm.priority) ? "danger" : "warning";
  return alarm.active ? badge(tone, titled(alarm.priority)) : badge("ok", "Cleared");
}
