// The date controls. They step through the days that the archive has, which may be far from all.

import { byId, html, show } from "./dom.js";
import { dayAndMonth, dayNumber, longDate, shortDate, shortMonth } from "./format.js";

export function nearestDate(dates, wanted) {
  const distance = (date) => Math.abs(dayNumber(date) - dayNumber(wanted));
  const after = dates.findIndex((date) => date >= wanted);
  if (after <= 0) return dates.at(after);
  return distance(dates[after - 1]) < distance(dates[after]) ? dates[after - 1] : dates[after];
}

function showTicks(dates) {
  const starts = (length) => dates.flatMap((date, i) => (date.slice(0, length) === dates[i - 1]?.slice(0, length) ? [] : [i]));
  const [years, months] = [starts(4), starts(7)];
  const [indices, spell, room] =
    months.length > 14 ? [years, (date) => date.slice(0, 4), 40]
    : months.length > 2 ? [months, (date) => `${shortMonth(date)} ${date.slice(0, 4)}`, 72]
    : [dates.map((_, i) => i), dayAndMonth, 64];
  const width = byId("ticks").clientWidth;
  let free = 0;
  show(byId("ticks"), indices.map((i) => {
    const x = (i / Math.max(dates.length - 1, 1)) * width;
    if (x < free || x > width - room + 10) return null;
    free = x + room;
    return html("span", { style: { left: `${x}px` } }, spell(dates[i]));
  }));
}

let shownDates = [];
new ResizeObserver(() => showTicks(shownDates)).observe(byId("ticks"));

// choose takes a date, or null to follow the latest.
export function showTimeline(dates, date, choose) {
  byId("timeline").hidden = !date;
  if (!date) return;
  if (dates !== shownDates) showTicks((shownDates = dates));
  const [index, last] = [dates.indexOf(date), dates.length - 1];
  const [slider, field] = [byId("slider"), byId("date")];
  Object.assign(slider, { max: last, value: index, ariaValueText: longDate(date), oninput: () => choose(dates[slider.value]) });
  Object.assign(byId("earlier"), { disabled: index === 0, onclick: () => choose(dates[index - 1]) });
  Object.assign(byId("later"), { disabled: index === last, onclick: () => choose(dates[index + 1]) });
  byId("latest").onclick = () => choose(null);
  byId("date-text").textContent = shortDate(date); // the field spells a date as the browser does, not as the page does

  // A date that is being typed passes through many that the archive lacks, so the field is put right only afterwards.
  if (field.min !== dates[0] || field.max !== dates[last]) Object.assign(field, { min: dates[0], max: dates[last] });
  if (document.activeElement !== field) field.value = date;
  field.onchange = () => field.value && field.validity.valid && choose(nearestDate(dates, field.value));
  field.onblur = () => (field.value = date);
}
