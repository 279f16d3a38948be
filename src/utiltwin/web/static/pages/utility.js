// One utility: its flow diagrams with live values, and its assets.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { counted, money, withUnit } from "../core/format.js";
import { state } from "../core/state.js";
import { badge, stateBadge } from "../parts/badges.js";
import { flowDiagram } from "../parts/flow.js";
import { field, searchBox, select } from "../parts/forms.js";
import { address, assetLink, card, heading, live, note, pager, table } from "../parts/layout.js";

const STATES = { "": "All", deviating: "Deviating", unknown: "Not judged", off: "Off", ok: "OK" };

export function utilityPage(utility) {
  const title = state.site.utilities[utility];
  if (!title) return heading("No such utility");
  return [heading(title, "Flow runs with the arrows. Choose an asset to see its trends."), diagrams(utility), list(utility)];
}

function diagrams(utility) {
  const pages = pager(1, () => element.refresh());
  const element = live(async () => {
    const [drawn, deviating] = await Promise.all([
      get(`utilities/${utility}`, { page: pages.offset }),
      get("assets", { utility, state: "deviating", limit: 12 }),
    ]);
    const available = element.clientWidth / parseFloat(getComputedStyle(document.documentElement).fontSize) - 2;
    const chip = ({ name, excess_kw }) =>
      h("a.chip", { href: address("asset", name) }, badge("warning", [name, excess_kw > 0 && `, ${withUnit(excess_kw, "kW")}`]));
    return [
      h("div.row.chips", note(deviating.total ? `${counted(deviating.total, "asset")} deviating:` : "No asset deviates."), deviating.assets.map(chip)),
      h("div.diagrams", drawn.diagrams.map((diagram) => h("div.card", flowDiagram(diagram, utility, available)))),
      pages.controls(drawn.pages, "Page"),
    ];
  }, 3);
  return element;
}

function list(utility) {
  const pages = pager(20, () => body.refresh());
  const search = searchBox(() => pages.go());
  const wanted = select(STATES, () => pages.go());
  const row = (asset) => [
    [assetLink(asset.name), note(asset.kind)],
    stateBadge(asset.state),
    asset.reason,
    withUnit(asset.excess_kw, "kW"),
    money(asset.cost_per_hour),
  ];
  const body = live(async () => {
    const query = { utility, search: search.value, state: wanted.value, offset: pages.offset, limit: pages.limit };
    const { assets, total } = await get("assets", query);
    const heads = ["Asset", "State", "Why", "Waste#", "Per hour#"];
    return [total ? table(heads, assets.map(row)) : note("No asset matches."), pages.controls(total)];
  }, 5);
  return card("Assets", h("div.row", field("Name holds", search), field("State", wanted)), body);
}
