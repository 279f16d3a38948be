// The demo's switches for the faults of its simulated plant.

import { get, post } from "../core/api.js";
import { h, patch } from "../core/dom.js";
import { spaced } from "../core/format.js";
import { state } from "../core/state.js";
import { field, searchBox, select, toast } from "../parts/forms.js";
import { assetLink, card, heading, live, note, pager } from "../parts/layout.js";

export function faultsPage() {
  const pages = pager(20, () => body.refresh());
  const search = searchBox(() => pages.go());
  const utility = select({ "": "All", ...state.site.utilities }, () => pages.go());
  const matches = (each) =>
    [each.utility, ""].includes(utility.value) &&
    `${each.asset} ${spaced(each.fault)}`.toLowerCase().includes(search.value.toLowerCase());

  function toggle({ asset, fault, on }) {
    const onclick = () =>
      post("demo/faults", { asset, fault, on: !on }).then(body.refresh, (error) => toast(error.message));
    const label = `${asset} ${spaced(fault)}`;
    return h(
      "button.switch",
      { role: "switch", "aria-checked": String(on), "aria-label": label, onclick },
      spaced(fault),
    );
  }

  const row = ([asset, faults]) =>
    h("li.switches", { "data-key": asset }, assetLink(asset), h("div.row", faults.map(toggle)));
  const byAsset = (faults) =>
    [...new Set(faults.map((each) => each.asset))].map((asset) => [
      asset,
      faults.filter((each) => each.asset === asset),
    ]);
  const active = h("div");
  const body = live(async () => {
    const { faults } = await get("demo/faults");
    const [on, found] = [byAsset(faults.filter((each) => each.on)), byAsset(faults.filter(matches))];
    patch(active, on.length ? h("ul.list", on.map(row)) : note("The plant is healthy."));
    return [
      found.length ? h("ul.list", pages.slice(found).map(row)) : note("No fault matches."),
      pages.controls(found.length),
    ];
  }, 5);
  return [
    heading(
      "Demo faults",
      "Break the simulated plant. Most alarms follow within a minute or two, if the asset is running.",
    ),
    card("Switched on", active),
    card("All faults", h("div.row", field("Utility", utility), field("Search", search)), body),
  ];
}
