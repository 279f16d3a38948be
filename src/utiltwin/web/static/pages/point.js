// One point's reading and its history, in its own unit.

import { get } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number, symbol } from "../core/format.js";
import { duration } from "../core/time.js";
import { qualityBadge } from "../parts/badges.js";
import { card, figure, heading, live, note } from "../parts/layout.js";
import { plainTrend, trends } from "../parts/trends.js";

export function pointPage(name) {
  const chart = h("div");
  const now = live(async () => {
    const { points } = await get("points", { search: name, limit: 1000 });
    const point = points.find((each) => each.name === name);
    if (!point) return note("The plant has no such point.");
    if (!chart.firstChild && chart.isConnected)
      fill(chart, card("History", trends(name, [plainTrend("Value", name, point.unit)])));
    const origin = point.source ? `From ${point.source}` : "Derived";
    const age = point.age_s != null && `, ${duration(point.age_s * 1000)} old`;
    return card(
      "",
      h("p.state", qualityBadge(point.quality), " ", point.reason),
      figure("Now", number(point.value, 5), symbol(point.unit), [origin, age]),
    );
  });
  return [heading(name, "A point"), now, chart];
}
