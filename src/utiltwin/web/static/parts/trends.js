// Series over a range that the reader chooses, with their subject's alarms marked.

import { get, poll } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { shownUnit, titled } from "../core/format.js";
import { DAY, HOUR, MINUTE, fromWallTime, now, toWallTime } from "../core/time.js";
import { field } from "./forms.js";
import { problem } from "./layout.js";
import { aligned, chartKey, timeChart } from "./time-chart.js";

const PRESETS = { Hour: HOUR, Day: DAY, Week: 7 * DAY, Month: 31 * DAY, Year: 365 * DAY };
const PARTS = ["measured", "expected", "low", "high"];

/** Two inputs for a period in the site's time. `onChange(from, to)` is called only for one that makes sense. */
export function periodInputs(labels, onChange) {
  const inputs = labels.map(() =>
    h("input", { type: "datetime-local", min: "1971-01-01T00:00", max: "2999-01-01T00:00", onchange }),
  );
  function onchange() {
    const [from, to] = inputs.map((input) => (input.validity.valid ? fromWallTime(input.value) : NaN));
    if (from < to) onChange(from, to);
  }
  const set = (...moments) =>
    inputs.forEach((input, index) => input === document.activeElement || (input.value = toWallTime(moments[index])));
  return { fields: inputs.map((input, index) => field(labels[index], input)), set };
}

/** A trend has a label, its series, the unit that it is shown in, and the conversion to that. */
export const plainTrend = (label, series, unit) => ({ label, series: [series], unit, convert: (value) => value });

export const checkedTrends = ({ status, utility }) =>
  Object.entries(status.quantities).map(([name, { unit }]) => ({
    label: titled(name),
    series: PARTS.map((part) => `${status.name}.${name}.${part}`),
    ...shownUnit(unit, utility),
  }));

/** Dragging zooms, unless `onChoose(from, to)` is given; `chosen()` is then the period to mark. */
export function trends(subject, shown, { span = DAY, onChoose, chosen = () => null } = {}) {
  let end = null; // null follows the present
  let opening = true;
  const charts = shown.map((trend) => ({ ...trend, element: timeChart(trend.label, trend.unit, onChoose ?? zoom) }));
  const trouble = h("div");
  const period = periodInputs(["From", "To"], zoom);
  const presets = Object.entries(PRESETS).map(([label, length]) =>
    h("button", { onclick: () => go(length, null) }, label),
  );
  const step = (label, sign, length, shift) =>
    h(
      "button",
      { "aria-label": label, title: label, onclick: () => go(span * length, (end ?? now()) + span * shift) },
      sign,
    );
  const refresh = poll(draw, { seconds: 10, onError: (error) => fill(trouble, problem(error)) });

  function zoom(from, to) {
    go(to - from, to);
  }

  function go(length, last) {
    opening = false;
    span = Math.round(Math.min(Math.max(length, MINUTE), 3660 * DAY));
    end = last === null || last >= now() ? null : Math.round(last);
    refresh();
  }

  async function draw() {
    const to = end ?? now();
    const from = Math.max(to - span, 0);
    period.set(from, to);
    presets.forEach((button) => button.setAttribute("aria-pressed", !end && PRESETS[button.textContent] === span));
    const { alarms } = await get("alarms/history", { subject, from, to });
    const spans = alarms.map((alarm) => ({
      from: Date.parse(alarm.start),
      to: alarm.end ? Date.parse(alarm.end) : to,
      kind: "alarm",
    }));
    if (chosen()) spans.push({ ...chosen(), kind: "chosen" });
    for (const { series, convert, element } of charts) {
      if (!element.isConnected) return;
      const ask = (name) => get("history", { series: name, from, to, max_points: Math.round(element.clientWidth / 2) });
      const [time, ...values] = aligned(await Promise.all(series.map(ask)));
      // On a first run, the few minutes that there are would be lost in a day.
      if (opening && !(time[0] < to - HOUR)) return go(HOUR, null);
      opening = false;
      element.show({ columns: [time, ...values.map((column) => column.map(convert))], from, to, spans });
    }
    fill(trouble);
  }

  const moves = [
    step("Earlier", "←", 1, -0.5),
    step("Zoom out", "−", 2, 0.5),
    step("Zoom in", "+", 0.5, 0),
    step("Later", "→", 1, 0.5),
  ];
  const key = [
    ["measured", "Measured"],
    ["expected", "Expected"],
    ["band", "Healthy band"],
  ];
  const compares = shown.some((trend) => trend.series.length > 1);
  const element = h(
    "div.stack",
    h(
      "div.row.spread",
      h("div.row", h("div.segments", presets), h("div.segments", moves)),
      !onChoose && h("div.row", period.fields),
    ),
    chartKey(...(compares ? key : []), ["alarm", "Alarm"], ...(onChoose ? [["chosen", "Healthy period"]] : [])),
    trouble,
    charts.map((chart) => chart.element),
  );
  return Object.assign(element, { refresh });
}
