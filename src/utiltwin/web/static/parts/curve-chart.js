// An operating point on its curves. It is SVG, since a cycle's curves double back and uPlot's cannot.

import { h } from "../core/dom.js";
import { number, shownUnit, symbol } from "../core/format.js";
import { note } from "./layout.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [460, 300, 62, 24, 12, 46];
const LINES = ["measured", "expected", "long", "dotted"];

/** Round ticks that enclose the values, and where a value falls between `start` and `end`. */
function scale(values, logarithmic, start, end) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  let ticks;
  if (logarithmic && low > 0) {
    const all = Array.from({ length: 45 }, (_, i) => [1, 2, 5][i % 3] * 10 ** (Math.floor(i / 3) - 5));
    ticks = all.filter((_, i) => all[i + 1] >= low && all[i - 1] <= high);
  } else {
    const rough = (high - low || Math.abs(high) || 1) / 5;
    const step = [1, 2, 5, 10].map((size) => size * 10 ** Math.floor(Math.log10(rough))).find((size) => size >= rough);
    const first = Math.floor(low / step);
    ticks = Array.from({ length: Math.max(Math.ceil(high / step) - first, 1) + 1 }, (_, i) => (first + i) * step);
  }
  const warp = logarithmic && low > 0 ? Math.log : Number;
  const [from, to] = [warp(ticks[0]), warp(ticks.at(-1))];
  return { ticks, at: (value) => start + ((warp(value) - from) / (to - from)) * (end - start) };
}

export function curveChart(chart, utility) {
  const [across, up] = [chart.x, chart.y].map((axis) => shownUnit(axis.unit, utility));
  const known = (curve) =>
    curve.x.map((x, i) => [across.convert(x), up.convert(curve.y[i])]).filter(([x, y]) => x != null && y != null);
  const curves = chart.curves
    .map((curve) => ({ label: curve.label, points: known(curve) }))
    .filter(({ points }) => points.length);
  if (!curves.length) return note("There is no operating point at present.");

  const all = curves.flatMap(({ points }) => points);
  const x = scale(
    all.map((point) => point[0]),
    false,
    LEFT,
    WIDTH - RIGHT,
  );
  const y = scale(
    all.map((point) => point[1]),
    chart.y.logarithmic,
    HEIGHT - BOTTOM,
    TOP,
  );
  const lines = curves.filter(({ points }) => points.length > 1);
  const dots = curves.filter(({ points }) => points.length === 1);
  // What is there now comes last, and gets the boldest style.
  lines.toReversed().forEach((curve, index) => (curve.style = LINES[index % LINES.length]));
  dots.forEach((curve, index) => (curve.style = index === dots.length - 1 ? "dot" : "ring"));
  const title = (axis, shown) => [axis.label, symbol(shown.unit)].filter(Boolean).join(", ");
  return [
    h(
      "svg.curves",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": chart.title },
      x.ticks.map((tick) => [
        h("line", { x1: x.at(tick), x2: x.at(tick), y1: TOP, y2: HEIGHT - BOTTOM }),
        h("text", { x: x.at(tick), y: HEIGHT - BOTTOM + 17, "text-anchor": "middle" }, number(tick, 5)),
      ]),
      y.ticks.map((tick) => [
        h("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: y.at(tick), y2: y.at(tick) }),
        h("text", { x: LEFT - 7, y: y.at(tick) + 4, "text-anchor": "end" }, number(tick, 5)),
      ]),
      h("text", { x: (LEFT + WIDTH) / 2, y: HEIGHT - 6, "text-anchor": "middle" }, title(chart.x, across)),
      h(
        "text",
        { transform: `translate(12 ${(HEIGHT - BOTTOM) / 2}) rotate(-90)`, "text-anchor": "middle" },
        title(chart.y, up),
      ),
      lines.map(({ points, style }) =>
        h(`path.${style}`, { d: `M${points.map(([a, b]) => `${x.at(a)} ${y.at(b)}`).join("L")}` }),
      ),
      dots.map(({ points: [[a, b]], style }) => h(`circle.${style}`, { cx: x.at(a), cy: y.at(b), r: 5.5 })),
    ),
    h(
      "div.row.key",
      curves.map(({ label, style }) => h("span", h(`i.${style}`), label)),
    ),
  ];
}
