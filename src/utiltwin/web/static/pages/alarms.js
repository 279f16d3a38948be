// Alarms now and in the past, and how much they ask of people.

import { get, pollNow, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { counted, number, spaced } from "../core/format.js";
import { isOperator } from "../core/state.js";
import { DAY, now } from "../core/time.js";
import { alarmList } from "../parts/alarm.js";
import { field, searchBox, select, toast } from "../parts/forms.js";
import { card, figure, heading, live, note, pager, table } from "../parts/layout.js";

const HISTORY_LIMIT = 1000;
const past = (days) => () => get("alarms/history", { from: now() - days * DAY, limit: HISTORY_LIMIT });
const VIEWS = {
  current: ["Current", () => get("alarms")],
  shelved: ["Shelved", () => get("alarms", { show: "shelved" })],
  week: ["History, 7 days", past(7)],
  month: ["History, 31 days", past(31)],
  year: ["History, a year", past(365)],
};
const CLASSES = { "": "All", energy: "Energy", process: "Process", sensor: "Sensor", link: "Link" };
const PRIORITIES = { "": "All", critical: "Critical", high: "High", medium: "Medium", low: "Low" };

export function alarmsPage() {
  const pages = pager(25, () => list.refresh());
  const restart = () => pages.go();
  const view = select(Object.fromEntries(Object.entries(VIEWS).map(([name, [label]]) => [name, label])), restart);
  const [category, priority, search] = [select(CLASSES, restart), select(PRIORITIES, restart), searchBox(restart)];
  const matches = (alarm) =>
    [alarm.class, ""].includes(category.value) &&
    [alarm.priority, ""].includes(priority.value) &&
    `${alarm.subject} ${spaced(alarm.fault)} ${alarm.message}`.toLowerCase().includes(search.value.toLowerCase());

  const list = live(async () => {
    const isCurrent = view.value === "current";
    const { alarms } = await VIEWS[view.value][1]();
    const found = alarms.filter(matches).sort((a, b) => (isCurrent && b.active - a.active) || b.id - a.id);
    return [
      found.length
        ? alarmList(pages.slice(found))
        : note(alarms.length ? "No alarm matches." : "There are no alarms here."),
      isCurrent && acknowledgeAll(pages.slice(found).filter((alarm) => !alarm.acknowledged)),
      pages.controls(found.length),
      !isCurrent && alarms.length === HISTORY_LIMIT && note(`Only the newest ${number(HISTORY_LIMIT)} are searched.`),
    ];
  }, 3);
  const filters = h(
    "div.row",
    field("Show", view),
    field("Class", category),
    field("Priority", priority),
    field("Search", search),
  );
  return [heading("Alarms"), card("Alarm list", filters, list), live(outOfService, 10), live(rate, 30)];
}

function acknowledgeAll(alarms) {
  const all = () => Promise.all(alarms.map((alarm) => post(`alarms/${alarm.id}/acknowledge`)));
  const onclick = () => all().then(pollNow, (error) => toast(error.message));
  const button = h(
    "button",
    { onclick, "data-key": alarms.map((alarm) => alarm.id).join() },
    `Acknowledge these ${alarms.length}`,
  );
  return isOperator() && alarms.length > 1 && h("div.row.pager", button);
}

async function outOfService() {
  const { subjects } = await get("out-of-service");
  const restore = (subject) =>
    post("out-of-service", { subject, out_of_service: false }).then(pollNow, (error) => toast(error.message));
  const row = (subject) =>
    h(
      "li.other",
      { "data-key": subject },
      subject,
      isOperator() && h("button", { onclick: () => restore(subject) }, "Return to service"),
    );
  return (
    subjects.length > 0 &&
    card("Out of service", note("Nobody is told of their alarms."), h("ul.list", subjects.map(row)))
  );
}

async function rate() {
  const load = await get("alarms/rate");
  const frequent = load.most_frequent
    .filter(([, , count]) => count > 1)
    .map(([subject, fault, count]) => [subject, spaced(fault), count]);
  return card(
    "Alarm rate, last 7 days",
    h(
      "div.figures.small",
      figure("Average", number(load.per_hour, 2), "an hour", `${counted(load.count, "alarm")} in all`),
      figure("Busiest 10 minutes", number(load.peak_per_10_minutes), "raised", "More than 10 is a flood"),
      figure("Time in flood", number(100 * load.flood_share, 2), "%", "Aim for under 1 %"),
      figure("Stale", number(load.stale), "standing", "Active for over a day"),
    ),
    frequent.length > 0 && table(["Most frequent", "Fault", "Times#"], frequent),
  );
}
