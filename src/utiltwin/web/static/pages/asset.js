// One asset: what it shows against what it should, and all that lies behind that number.

import { get } from "../core/api.js";
import { fill, h, patch } from "../core/dom.js";
import { money, number, quantity, shownUnit, spaced, symbol, titled } from "../core/format.js";
import { state } from "../core/state.js";
import { alarmList } from "../parts/alarm.js";
import { badge, qualityBadge, stateBadge } from "../parts/badges.js";
import { curveChart } from "../parts/curve-chart.js";
import { address, assetLink, card, figure, heading, joined, live, note, table } from "../parts/layout.js";
import { trends } from "../parts/trends.js";

export function assetPage(name) {
  const charts = h("div");
  const behind = h("div.columns.live");
  const top = live(async () => {
    const [asset, { alarms }] = await Promise.all([get(`assets/${encodeURIComponent(name)}`), get("alarms", { subject: name })]);
    if (!top.isConnected) return [];
    const checked = Object.keys(asset.status.quantities).join();
    if (checked !== charts.dataset.checked) fill(charts, checked && card("Measured against expected", trends(asset)));
    charts.dataset.checked = checked;
    patch(behind, h("div.stack", inputs(asset), parameters(asset)), h("div.stack", curve(asset), unlocks(asset), method(asset)));
    return [title(asset), now(asset), alarms.length > 0 && card("Alarms", alarmList(alarms.toReversed().slice(0, 5)))];
  });
  return [top, charts, behind];
}

function title({ status, utility, description }) {
  const within = h("a", { href: address("utility", utility) }, state.site.utilities[utility]);
  const link = (page, label) => h("a.button", { href: address(page, status.name) }, label);
  const about = joined([within, status.kind, description].filter(Boolean), " · ");
  return heading(status.name, about, link("what-if", "What-if"), link("calibrate", "Calibrate"));
}

function now({ status, utility }) {
  const checked = ([name, { measured, expected, low, high, unit }]) => {
    const shown = shownUnit(unit, utility);
    const text = (value) => number(shown.convert(value));
    const side = status.state === "deviating" && measured != null && expected != null && (measured > high ? "Above" : measured < low && "Below");
    const detail = expected == null ? "Nothing expected now" : `Expected ${text(expected)} (${text(low)} to ${text(high)})`;
    return figure([titled(name), " ", side && badge("warning", side)], text(measured), symbol(shown.unit), detail);
  };
  const cost = status.cost_per_hour != null && `${money(status.cost_per_hour)} an hour`;
  return card(
    "",
    h("p.state", stateBadge(status.state), " ", status.reason),
    h("div.figures.small", figure("Wasting now", number(status.excess_kw), "kW", cost), Object.entries(status.quantities).map(checked)),
  );
}

const named = (value) => [titled(value.name), note(value.description)];

function inputs({ inputs, utility }) {
  const origin = ({ origin, source, quality }) => {
    if (origin === "linked") return `From ${source}`;
    if (origin !== "point") return titled(origin);
    return [h("a", { href: address("health", source) }, source), " ", quality !== "good" && qualityBadge(quality)];
  };
  const row = (input) => [named(input), quantity(input.value, input.unit, utility, 4), origin(input)];
  return card("Inputs", table(["Input", "Value#", "From"], inputs.map(row)));
}

function parameters({ parameters, utility }) {
  const row = (each) => [named(each), [quantity(each.value, each.unit, utility, 4), each.origin === "calibrated" && note("calibrated")]];
  return parameters.length > 0 && card("Parameters", table(["Parameter", "Value#"], parameters.map(row)));
}

const curve = ({ chart, utility }) => chart && card(chart.title, curveChart(chart, utility));

function unlocks({ unlocks, watches }) {
  const row = ({ needs, checks, faults }) =>
    h(
      "li",
      h(
        "div",
        h("p", "Add ", joined(needs.map((need) => h("code", need)))),
        note(checks.length > 0 && `Checks: ${checks.map(spaced).join(", ")}. `, faults.length > 0 && `Finds: ${faults.map(spaced).join(", ")}.`),
      ),
    );
  return card(
    "What more sensors or data would unlock",
    note(watches.length ? `It watches for: ${watches.map(spaced).join(", ")}.` : "It can watch for no fault yet."),
    unlocks.length ? h("ul.list", unlocks.map(row)) : h("p", "Nothing: it has all that it can use."),
  );
}

function method({ summary, method, upstream, downstream }) {
  const paragraph = (text) => h("p", text.split("`").map((part, index) => (index % 2 ? h("code", part) : part)));
  const neighbours = (label, names) => names.length > 0 && note(label, joined(names.map(assetLink)));
  const text = [summary, ...method.split(/\n\n|\n(?=- )/)].filter(Boolean).map(paragraph);
  return card("Method", text, neighbours("Fed by ", upstream), neighbours("Feeds ", downstream));
}
