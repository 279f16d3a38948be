// A flow diagram: left to right where that fits, else top to bottom. Lengths are in rem.

import { h } from "../core/dom.js";
import { quantity, spaced, withUnit } from "../core/format.js";
import { layers } from "../core/layers.js";
import { stateMark, stateName } from "./badges.js";
import { address } from "./layout.js";

const [WIDTH, HEIGHT, ALONG, BESIDE] = [11, 4.1, 2.2, 0.6];

function box(node, utility, style) {
  const { headline, watched, state } = node;
  const show = (value) => quantity(value, headline.unit, utility);
  const kind = spaced(node.kind.split(".").at(-1));
  const waste = node.excess_kw > 0 && `wastes ${withUnit(node.excess_kw, "kW")}`;
  const standing = !watched ? "not monitored" : state === "ok" ? "" : waste || stateName(state).toLowerCase();
  return h(
    `a.node.${watched ? state : "passive"}`,
    { href: address("asset", node.name), style, title: `${node.name}${headline?.expected == null ? "" : `: expected ${show(headline.expected)}`}` },
    h("strong", h("span", node.name), watched && stateMark(state)),
    h("span.note", [kind, standing].filter(Boolean).join(" · ")),
    headline && h("span.reading", h("span.note", spaced(headline.name)), h("b", show(headline.value))),
  );
}

/** From the middle of one box's far side to the next one's near side, with an arrowhead. `xy` turns the axes. */
function link([start, from], [end, to], depth, room, xy) {
  const [a, b, bend] = [start + depth, end - 0.1, ALONG / 2];
  const head = `M${xy(b - 0.35, to - 0.22)}L${xy(b, to)}L${xy(b - 0.35, to + 0.22)}`;
  if (end - a > 0 && end - a < 2 * ALONG) {
    return h("path", { d: `M${xy(a, from)}C${xy(a + bend, from)} ${xy(b - bend, to)} ${xy(b - 0.3, to)}L${xy(b, to)}${head}` });
  }
  // Past other layers, or back: round the outside, so that it runs under no box.
  const lane = from + to < room ? 0.2 : room - 0.2;
  const corners = [[a, from], [a + 0.5, from], [a + 0.5, lane], [b - 0.7, lane], [b - 0.7, to], [b, to]];
  return h("path", { class: end < a && "back", d: `M${corners.map((corner) => xy(...corner)).join("L")}${head}` });
}

export function flowDiagram({ nodes, links }, utility, available) {
  if (!links.length) return h("div.loose", nodes.map((node) => box(node, utility, {})));
  const found = layers(nodes.map((node) => node.name), links);
  const widest = Math.max(...found.map((layer) => layer.length));
  const sideways = found.length * (WIDTH + ALONG) <= Math.max(available, widest * (WIDTH + BESIDE));
  const [depth, breadth, gap] = sideways ? [WIDTH, HEIGHT, ALONG] : [HEIGHT, WIDTH, 0.75 * ALONG];
  const turned = (along, beside) => (sideways ? [along, beside] : [beside, along]);
  const room = widest * (breadth + BESIDE) + BESIDE;
  const place = new Map(
    found.flatMap((layer, rank) =>
      layer.map((name, index) => [name, [1 + rank * (depth + gap), room / 2 + (index - (layer.length - 1) / 2) * (breadth + BESIDE)]]),
    ),
  );
  const [width, height] = turned(found.length * (depth + gap) - gap + 2, room);
  const xy = (along, beside) => turned(along, beside).join(" ");
  const boxes = found.flat().map((name) => {
    const [left, top] = turned(place.get(name)[0], place.get(name)[1] - breadth / 2);
    return box(nodes.find((node) => node.name === name), utility, { left: `${left}rem`, top: `${top}rem` });
  });
  const paths = links.map(([from, to]) => link(place.get(from), place.get(to), depth, room, xy));
  const lines = h("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" }, paths);
  return h("div.scrolls", h("div.flow", { style: { width: `${width}rem`, height: `${height}rem` } }, lines, boxes));
}
