// The monitor's own condition: sources, outputs, the store, and every point.

import { get, post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { bytes, counted, number, withUnit } from "../core/format.js";
import { isOperator, state } from "../core/state.js";
import { dateTime, duration } from "../core/time.js";
import { badge, qualityBadge } from "../parts/badges.js";
import { field, searchBox, select, toast } from "../parts/forms.js";
import { address, card, figure, heading, live, note, pager, problem, table } from "../parts/layout.js";

const QUALITIES = { "": "All", not_good: "Not good", stale: "Stale", bad: "Bad", missing: "Missing" };

export function healthPage(subject) {
  const outcome = h("div");
  const reloaded = ({ points, assets }) => toast(`Reloaded: ${counted(points, "point")}, ${counted(assets, "asset")}.`);
  const reload = async () => fill(outcome, await post("reload").then(reloaded, problem));
  const button = isOperator() && h("button", { onclick: reload }, "Reload the plant file");
  return [heading("Health", `utiltwin ${state.site.version}`, button), outcome, live(daemon), points(subject)];
}

const link = ({ up }) =>
  up === null ? badge("wait", "Not tried yet") : up ? badge("ok", "Up") : badge("danger", "Down");

async function daemon() {
  const { sources, outputs, store, ...ticks } = await get("health");
  const source = ([name, each]) => [
    name,
    link(each),
    each.last_good ? dateTime(each.last_good * 1000) : "Never",
    !each.up && each.error,
  ];
  const output = ([name, each]) => [
    name,
    link(each),
    `${number(each.backlog)} (${bytes(each.backlog_bytes)})`,
    number(each.dropped + each.refused),
    !each.up && each.error,
  ];
  const listed = (parts, heads, row, none) =>
    Object.keys(parts).length ? table(heads, Object.entries(parts).map(row)) : note(none);
  return [
    h(
      "div.card.figures.small",
      figure(
        "Last evaluation took",
        number(ticks.tick_seconds * 1000, 2),
        "ms",
        `One every ${withUnit(state.site.interval_s, "s")}`,
      ),
      figure(
        "Evaluations skipped",
        number(ticks.skipped_ticks),
        `of ${number(ticks.ticks + ticks.skipped_ticks)}`,
        "Since the start",
      ),
      figure("Store", bytes(store.size), "", `${number(store.backlog)} waiting, ${number(store.dropped)} lost`),
      figure("Free on its disk", bytes(store.free)),
    ),
    [store.error, store.damage].map((message) => message && problem({ message })),
    card("Sources", listed(sources, ["Source", "State", "Last answer", "Problem"], source, "There are none.")),
    card(
      "Outputs",
      listed(outputs, ["Output", "State", "Backlog#", "Lost#", "Problem"], output, "The plant file names none."),
    ),
  ];
}

function points(subject) {
  const pages = pager(25, () => body.refresh());
  const search = Object.assign(
    searchBox(() => pages.go()),
    { value: subject },
  );
  const quality = select(QUALITIES, () => pages.go());
  const row = (point) => [
    h("a", { href: address("point", point.name) }, point.name),
    withUnit(point.value, point.unit, 5),
    [qualityBadge(point.quality), point.reason && note(point.reason)],
    duration(point.age_s == null ? null : point.age_s * 1000),
    point.source || "Derived",
  ];
  const body = live(async () => {
    const { points, total } = await get("points", {
      search: search.value,
      quality: quality.value,
      offset: pages.offset,
      limit: pages.limit,
    });
    return [
      total ? table(["Point", "Value#", "Quality", "Age#", "Source"], points.map(row)) : note("No point matches."),
      pages.controls(total),
    ];
  });
  return card("Points", h("div.row", field("Search", search), field("Quality", quality)), body);
}
