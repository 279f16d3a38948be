// Where are we wasting energy, and what do I do today?

import { get, poll } from "../core/api.js";
import { h } from "../core/dom.js";
import { amount, counted, money, number, reading, roughly, titled, withUnit } from "../core/format.js";
import { state } from "../core/state.js";
import { DAY, dateTime, day, now } from "../core/time.js";
import { alarmTitle } from "../parts/alarm.js";
import { badge, priorityBadge } from "../parts/badges.js";
import { address, assetLink, card, figure, fold, heading, joined, live, note } from "../parts/layout.js";

const UNFOLDED = 6;

export function sitePage() {
  let waste = null;
  const body = live(async () => draw(await get("summary"), waste));
  async function followWaste() {
    waste = await get("waste");
    body.refresh();
  }
  poll(followWaste, { seconds: 30, onError: () => (waste = null) });
  const report = (label, days) => h("a.button", { href: `api/v1/report?from=${now() - days * DAY}` }, label);
  return [
    heading(
      "Site",
      "What is being wasted, and what to do about it",
      report("7-day report", 7),
      report("31-day report", 31),
    ),
    body,
  ];
}

function draw(summary, waste) {
  if (!summary.utilities.length) {
    const points = h("a", { href: "#/health" }, "See the points");
    return [card("", h("p", "The plant file has no assets, so values are only logged. ", points)), attention(summary)];
  }
  return [
    figures(summary.site, waste),
    h("div.tiles", summary.utilities.map(tile)),
    h(
      "div.columns",
      h("div.stack", losses(summary), attention(summary)),
      h("div.stack", waste && daily(waste.days), coverage(summary)),
    ),
  ];
}

function figures(site, waste) {
  const { currency } = state.site;
  const sum = (label, { cost, excess_kwh } = {}) =>
    cost == null
      ? figure(label, number(excess_kwh), "kWh")
      : figure(label, amount(cost), currency, withUnit(excess_kwh, "kWh"));
  const began = waste?.days.find((each) => each.excess_kwh != null);
  const unpriced = site.excess_kw == null ? "Nothing can be judged" : "Add site.prices to see the cost";
  return h(
    "div.card.figures",
    figure(
      "Wasting now",
      reading(site.excess_kw, "kW"),
      "kW",
      site.cost_per_hour == null ? unpriced : `${money(site.cost_per_hour)} an hour`,
    ),
    sum("Wasted today", waste?.today),
    sum(
      began && began.start > waste.month.start ? `This month, since ${day(began.start)}` : "This month",
      waste?.month,
    ),
    figure(
      "Per year, if left",
      number(roughly(site.cost_per_year)),
      site.cost_per_year != null && currency,
      "At current running hours",
    ),
  );
}

function tile({ name, title, excess_kw, states, alarms }) {
  const standing = alarms
    ? badge("warning", counted(alarms, "alarm"))
    : states.deviating
      ? badge("warning", `${states.deviating} deviating`)
      : states.unknown
        ? badge("unknown", `${states.unknown} not judged`)
        : states.ok
          ? badge("ok", "Normal")
          : badge(
              states.settling ? "wait" : "off",
              states.settling ? "Settling" : states.off ? "Off" : "Not monitored",
            );
  return h(
    "a.card.tile",
    { href: address("utility", name), class: (alarms > 0 || states.deviating > 0) && "abnormal" },
    h("h2", title),
    h("div.value", reading(excess_kw, "kW"), h("span.unit", " kW wasted")),
    standing,
  );
}

function folded(items, total, row) {
  const rest = items.slice(UNFOLDED);
  const beyond = total > items.length && note(h("a", { href: "#/alarms" }, `All ${number(total)} are under Alarms`));
  return [
    h("ol.list", items.slice(0, UNFOLDED).map(row)),
    rest.length > 0 && fold(`${number(total - UNFOLDED)} more`, h("ol.list", rest.map(row)), beyond),
  ];
}

function losses({ losses, loss_count, site }) {
  const most = losses[0]?.cost_per_year;
  const row = (alarm) =>
    h(
      "li.loss",
      h("span.rank", losses.indexOf(alarm) + 1),
      h(
        "div",
        h("h3", alarmTitle(alarm)),
        h("p", alarm.advice),
        note(
          alarm.evidence.length > 0 && `${titled(alarm.evidence[0])}. `,
          `Since ${dateTime(alarm.since ?? alarm.start)}.`,
        ),
      ),
      h(
        "div.number",
        h("strong", alarm.cost_per_year == null ? "Not priced" : money(roughly(alarm.cost_per_year))),
        note(alarm.cost_per_year != null && "a year · ", withUnit(alarm.excess_kw, "kW")),
        most > 0 && h("div.bar", h("i", { style: { width: `${(100 * alarm.cost_per_year) / most}%` } })),
      ),
    );
  const none = site.states.deviating
    ? "No loss is confirmed. Some assets deviate, but not yet for long enough."
    : "No loss is found.";
  return card("What to do, by yearly cost", loss_count ? folded(losses, loss_count, row) : note(none));
}

function attention({ other_alarms, other_alarm_count }) {
  const row = (alarm) => h("li.other", h("div", h("h3", alarmTitle(alarm)), note(alarm.message)), priorityBadge(alarm));
  return other_alarm_count > 0 && card("Also needs attention", folded(other_alarms, other_alarm_count, row));
}

function daily(all) {
  const days = all.slice(
    Math.min(
      Math.max(
        all.findIndex((each) => each.excess_kwh != null),
        0,
      ),
      all.length - 7,
    ),
  );
  const priced = days.some((each) => each.cost != null);
  const value = (each) => (priced ? each.cost : each.excess_kwh);
  const shown = (sum) => (priced ? money(sum) : withUnit(sum, "kWh"));
  const most = Math.max(...days.map(value));
  const said = (each) => `${day(each.start)}: ${value(each) == null ? "not known" : shown(value(each))}`;
  const bar = (each) =>
    h("i", {
      title: said(each),
      class: value(each) == null && "gap",
      style: { height: `${most > 0 ? (100 * value(each)) / most : 0}%` },
    });
  return card(
    "Waste per day",
    most > 0 && note(`Highest ${shown(most)}`),
    h("div.days", { role: "img", "aria-label": days.map(said).join(", ") }, days.map(bar)),
    h("div.row.spread", note(day(days[0].start)), note("Today, so far")),
  );
}

function coverage({ site: { states }, unjudged }) {
  const judged = states.ok + states.deviating;
  const total = judged + states.off + states.settling + states.unknown;
  const parts = [
    ["judged", judged, "judged"],
    ["resting", states.off + states.settling, "off or settling"],
    ["blind", states.unknown, "not judged"],
  ];
  const reason = ({ reason, assets }) =>
    h(
      "li",
      h(
        "div",
        joined(assets.slice(0, 4).map(assetLink)),
        assets.length > 4 && ` and ${assets.length - 4} more`,
        note(reason),
      ),
    );
  return card(
    "What can be judged",
    h(
      "p",
      states.unknown
        ? `${number(states.unknown)} of ${counted(total, "monitored asset")} cannot be judged at present.`
        : `None of the ${counted(total, "monitored asset")} lacks data.`,
    ),
    h(
      "div.shares",
      parts.map(([kind, count]) => count > 0 && h(`i.${kind}`, { style: { flexGrow: count } })),
    ),
    h(
      "div.row.key",
      parts.map(([kind, count, label]) => h("span", h(`i.${kind}`), `${number(count)} ${label}`)),
    ),
    unjudged.length > 0 && fold("Why not", h("ul.list", unjudged.map(reason))),
    states.not_watched > 0 &&
      note(`Besides these, ${counted(states.not_watched, "asset")} without enough sensors can check nothing.`),
  );
}
