// A place's year against its earlier years: the range that they span on each calendar day, and its rank among them.

import { html } from "./dom.js";
import { dayNumber, fixed, known, signed } from "./format.js";
import { EARTH, GREY, INK, RAIN, WATER, extent, timeChart } from "./history.js";
import { language, t, tn } from "./language.js";
import { absent, reading } from "./plot.js";
import { told } from "./told.js";

const USUAL = new Map([
  ["et", { title: t("ET"), colour: WATER }],
  ["rain", { title: t("Rain"), colour: RAIN }],
  ["esi_4w", { title: t("Stress index"), colour: INK, units: "ESI", spell: signed }],
  ["dryness_index", { title: t("Dryness"), colour: EARTH, units: "1 − ET/ET0" }],
]);

// Four of the day's variables. The mapped one takes the last place, unless it is a class or flags.
export function compared(day, mapped) {
  const names = [...USUAL.keys()].filter((name) => day.variables.some((v) => v.name === name));
  return names.includes(mapped.name) || mapped.decimals === 0 ? names : [...names.slice(0, 3), mapped.name];
}

const ENGLISH_ENDINGS = { one: "st", two: "nd", few: "rd", other: "th" };
const englishOrdinals = new Intl.PluralRules("en", { type: "ordinal" });

// Counts from the nearer end. In the other languages a place's ending never varies, and is in the sentence.
function rankInWords({ from_lowest: low, from_highest: high, years }) {
  const place = Math.min(low, high);
  const values = { years, place: language === "en" ? place + ENGLISH_ENDINGS[englishOrdinals.select(place)] : place };
  if (place === years) return t("the same in all {years} years", values);
  if (high === years && low > 1) return t("the joint lowest of {years} years", values);
  if (low === years && high > 1) return t("the joint highest of {years} years", values);
  if (low <= high) return place === 1 ? t("the lowest of {years} years", values) : t("the {place} lowest of {years} years", values);
  return place === 1 ? t("the highest of {years} years", values) : t("the {place} highest of {years} years", values);
}

function standing(day, leastYears) {
  if (day.rank) return rankInWords(day.rank);
  if (!known(day.value)) return day.out_of_season ? t("out of season") : t("no value this day");
  if (!day.earlier_years) return t("no earlier year to rank against");
  return tn(day.earlier_years, "only {n} earlier year; a rank needs {least}", "only {n} earlier years; a rank needs {least}", { least: leastYears });
}

const isDrawn = (day) => known(day.value) || known(day.median);

function yearChart(setting, course, variable, leastYears) {
  const { title, colour, units, spell } = { title: variable.name, colour: INK, units: told(variable.legend.caption), spell: fixed, ...USUAL.get(variable.name) };
  const days = course.days.map((d) => ({ ...d, x: dayNumber(d.date) }));
  if (!days.some(isDrawn)) return absent(title, t("No value here in these days."));
  const values = days.flatMap((d) => [d.value, d.lowest, d.highest]);
  const decimals = Math.min(variable.decimals, 2);
  const rank = html("p", { class: "standing" });
  const chart = timeChart({ ...setting, days }, {
    title, units: course.mean_days > 1 ? [units, t("{n}-day mean", { n: course.mean_days })].filter(Boolean).join(", ") : units,
    range: USUAL.has(variable.name) ? extent(values, 0, 0) : extent(values, Infinity, -Infinity),
    draw(plot) {
      plot.band(days.map((d) => [d.x, d.lowest, d.highest]), 1, GREY, 0.28);
      plot.line(days.map((d) => [d.x, d.median]), 1, GREY, 1.1);
      plot.line(days.map((d) => [d.x, d.value]), 1, colour, 2);
    },
    read(d) {
      rank.textContent = standing(d, leastYears);
      return [reading(d.date?.slice(0, 4), spell(d.value, decimals), colour), known(d.median) && reading(t("Median"), spell(d.median, decimals), GREY)];
    },
  });
  chart.querySelector(".readout").before(rank);
  return chart;
}

// The charts share their days: those from the first to the last on which any has something to draw.
export function yearCharts(setting, day, { courses, min_years: leastYears }) {
  const used = courses[0].days.map((_, i) => courses.some((course) => isDrawn(course.days[i])));
  return courses.map((course) => {
    const days = course.days.slice(used.indexOf(true), used.lastIndexOf(true) + 1);
    return yearChart(setting, { ...course, days }, day.variables.find((v) => v.name === course.variable.name), leastYears);
  });
}

export const yearsKey = () => html("p", { class: "quiet key" }, t("Grey: lowest to highest of the earlier years on the same calendar day."));

// One line on a course of one day, such as "ET over 28 days: the lowest of 12 years".
export function rankLine({ courses: [{ days: [day], mean_days: n }], min_years: leastYears }) {
  return known(day.value) && t("ET over {n} days: {rank}", { n, rank: standing(day, leastYears) });
}
