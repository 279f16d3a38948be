// Measured against expected with its band, over time. A gap stays a gap.

import { h, rem } from "../core/dom.js";
import { number, symbol, withUnit } from "../core/format.js";
import { state } from "../core/state.js";
import { dateTime } from "../core/time.js";
import uPlot from "../vendor/uplot/uPlot.esm.js";

const DATE = "{D} {MMM}";
// By seconds between ticks: the usual label, then the one at a new year, month, day, hour, minute and second.
const TICKS = [
  [28 * 86_400, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [86_400, DATE, "\n{YYYY}", null, null, null, null, null, 1],
  [60, "{HH}:{mm}", `\n${DATE}`, null, `\n${DATE}`, null, null, null, 1],
  [0.001, "{HH}:{mm}:{ss}", `\n${DATE}`, null, `\n${DATE}`, null, null, null, 1],
];
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export const chartKey = (...entries) =>
  h(
    "div.row.key",
    entries.map(([kind, label]) => h("span", h(`i.${kind}`), label)),
  );

/** `element.show({ columns, from, to, spans })`, with columns of time, measured, expected, and perhaps low and high.
 * Spans are `{ from, to, kind }`, where kind is "alarm" or "chosen". Times are in ms. */
export function timeChart(label, unit, onDrag) {
  const readout = h("p.note.readout");
  const holder = h("div.plot", { role: "img", "aria-label": `${label} over time` });
  const element = h(
    "div",
    h("div.row.spread", h("h3", label, unit && h("span.unit", ` ${symbol(unit)}`)), readout),
    holder,
  );
  let plot, shown;

  const size = () => ({ width: holder.clientWidth, height: holder.clientHeight });
  const observer = new ResizeObserver(() => (holder.isConnected ? plot?.setSize(size()) : release()));
  function release() {
    observer.disconnect();
    plot?.destroy();
  }

  function shade({ ctx, bbox, valToPos }) {
    for (const span of shown.spans) {
      const [left, right] = [Math.max(span.from, shown.from), Math.min(span.to, shown.to)].map((ms) =>
        valToPos(ms / 1000, "x", true),
      );
      if (right < left) continue;
      ctx.fillStyle = colour(`${span.kind}-shade`);
      ctx.fillRect(left, bbox.top, right - left, bbox.height);
      ctx.fillStyle = colour(span.kind === "alarm" ? "warning-line" : "accent");
      ctx.fillRect(left, bbox.top, Math.max(right - left, 2), 3 * devicePixelRatio);
    }
  }

  function read({ cursor: { idx }, data }) {
    const value = (column) => withUnit(data[column][idx], unit, 4);
    const known = idx != null && data[0][idx];
    const expected = known && data[2][idx] != null ? `, expected ${value(2)}` : "";
    readout.textContent = known ? `${dateTime(data[0][idx] * 1000)}: ${value(1)}${expected}` : "";
  }

  function dragged({ select, posToVal, setSelect }) {
    const [from, to] = [select.left, select.left + select.width].map((x) => Math.round(posToVal(x, "x") * 1000));
    if (select.width > 5) onDrag(from, to);
    setSelect({ width: 0, height: 0 }, false);
  }

  function options() {
    const axis = {
      stroke: colour("muted"),
      font: `${Math.round(0.78 * rem())}px system-ui, sans-serif`,
      ticks: { show: false },
    };
    const grid = { stroke: colour("grid"), width: 1 };
    const edge = { stroke: "transparent", points: { show: false } };
    // A value between two gaps has no line, so it gets a dot.
    const lone = ({ data }, column) =>
      [...data[column].keys()].filter((i) => data[column][i - 1] === null && data[column][i + 1] === null);
    return {
      ...size(),
      legend: { show: false },
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), state.site.timezone),
      cursor: { y: false, points: { show: false }, drag: { x: Boolean(onDrag), setScale: false } },
      scales: { x: { range: () => [shown.from / 1000, shown.to / 1000] } },
      axes: [
        { ...axis, grid, values: TICKS, space: 4.5 * rem(), size: 2.8 * rem() },
        { ...axis, grid, size: 3.4 * rem(), values: (_, ticks) => ticks.map((tick) => number(tick, 5)) },
      ],
      series: [
        {},
        { stroke: colour("ink"), width: 1.5, points: { show: false, filter: lone, size: 3, fill: colour("ink") } },
        { stroke: colour("accent"), width: 1.5, dash: [5, 4], points: { show: false } },
        edge,
        edge,
      ],
      bands: [{ series: [4, 3], fill: colour("band") }],
      hooks: { drawAxes: [shade], setCursor: [read], setSelect: [dragged] },
    };
  }

  element.show = (content) => {
    if (!holder.isConnected) return;
    shown = { spans: [], ...content };
    const [time, ...values] = content.columns;
    const data = [time.map((ms) => ms / 1000), ...[0, 1, 2, 3].map((index) => values[index] ?? time.map(() => null))];
    holder.classList.toggle("empty", !values.some((column) => column.some((value) => value != null)));
    if (plot) return plot.setData(data);
    plot = new uPlot(options(), data, holder);
    observer.observe(holder);
  };
  return element;
}

/** Histories on one time axis, as columns for `show`. */
export const aligned = (histories) => uPlot.join(histories.map(({ time, value }) => [time, value]));
