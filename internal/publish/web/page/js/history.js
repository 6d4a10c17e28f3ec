// Charts of a place through time.

import { classColours } from "./classes.js";
import { html, show } from "./dom.js";
import { dateOf, dayAndMonth, dayNumber, fixed, known, multiples, percent, shortDate, shortMonth, signed } from "./format.js";
import { t } from "./language.js";
import { Plot, absent, figure, reading } from "./plot.js";
import { told } from "./told.js";

export const [WATER, RAIN, EARTH, INK, GREY] = ["#1d6fae", "#12877a", "#a8480a", "#1c2630", "#8b949d"];
export const CHARTED = ["et", "et_spread", "et0", "rain", "esi_4w", "esi_2w", "dryness_index"];

function timeTicks([first, last], width) {
  const dates = multiples(1, first, last).map(dateOf);
  const [starts, spell] =
    dates.length > 730 ? [dates.filter((d) => d.endsWith("-01-01")), (d) => d.slice(0, 4)]
    : dates.length > 60 ? [dates.filter((d) => d.endsWith("-01")), (d) => (d.endsWith("-01-01") ? d.slice(0, 4) : shortMonth(d))]
    : [dates, dayAndMonth];
  const every = Math.ceil(starts.length / Math.max(Math.floor(width / (dates.length > 60 ? 40 : 56)), 1));
  return starts.filter((_, i) => i % every === 0).map((date) => [dayNumber(date), spell(date)]);
}

export const extent = (values, low, high) => values.filter(known).reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [low, high]);

// The readings are those of the map's day, or of the day under the pointer, whose date then stands in for the units; a click takes the map there.
export function timeChart({ days, date, width, chooseDate }, { title, units, range, hasRightAxis, draw, read }) {
  const span = [days[0].x - 0.5, days.at(-1).x + 0.5];
  const plot = new Plot(t("{title} through time", { title }), width, span, timeTicks(span, width), range, hasRightAxis);
  draw(plot);
  const [readout, current] = [html("p", { class: "readout" }), days.find((day) => day.date === date)];
  const whole = figure(title, units, readout, plot.node);
  if (current) plot.upright(current.x, "cursor");
  let guide;
  const point = (day) => {
    guide?.remove();
    guide = day && plot.upright(day.x, "guide");
    show(whole.querySelector("h3 span"), day ? html("b", {}, shortDate(day.date)) : units);
    show(readout, read(day ?? current ?? {}));
  };
  const dayAt = (event) => {
    const x = event.clientX - plot.node.getBoundingClientRect().left;
    return days.reduce((a, b) => (Math.abs(plot.x(b.x) - x) < Math.abs(plot.x(a.x) - x) ? b : a));
  };
  plot.node.onpointermove = (event) => point(dayAt(event));
  plot.node.onpointerleave = () => point(null);
  plot.node.onclick = (event) => chooseDate(dayAt(event).date);
  point(null);
  return whole;
}

const column = (days, name) => days.map((day) => [day.x, day[name]]);
const lacks = (days, name) => !days.some((day) => known(day[name]));

function waterChart(setting) {
  const { days } = setting;
  if (lacks(days, "et") && lacks(days, "et0")) return absent(t("Evapotranspiration"), t("No value here in these days: sea, or no input."));
  const spread = days.filter((d) => known(d.et) && known(d.et_spread)).map((d) => [d.x, Math.max(0, d.et - d.et_spread), d.et + d.et_spread]);
  const hasRain = !lacks(days, "rain");
  return timeChart(setting, {
    title: hasRain ? t("ET and rain") : t("Evapotranspiration"), units: hasRain ? t("mm/day; rain from the top") : t("mm/day"), hasRightAxis: hasRain,
    range: extent([...days.flatMap((d) => [d.et, d.et0]), ...spread.map((s) => s[2])], 0, 1),
    draw(plot) {
      if (hasRain) plot.hangingBars(column(days, "rain"), RAIN);
      plot.band(spread, 1, WATER, 0.2);
      plot.line(column(days, "et0"), 1, GREY, 1.1);
      plot.line(column(days, "et"), 1, WATER);
    },
    read: (d) => [
      reading("ET", fixed(d.et, 1) + (known(d.et_spread) ? `±${fixed(d.et_spread, 1)}` : ""), WATER),
      hasRain && reading(t("Rain"), fixed(d.rain, 1), RAIN),
      reading("ET0", fixed(d.et0, 1), GREY),
    ],
  });
}

function stressChart(setting, day) {
  const { days } = setting;
  if (lacks(days, "esi_4w")) return absent(t("Stress index"), day.esi.missing ? t("No baseline yet.") : t("No value here in these days."));
  const { breaks, colours, labels } = day.variables.find((v) => v.name === "esi_4w").legend;
  return timeChart(setting, {
    title: t("Stress index"), units: t("ESI, with D0 to D4"),
    range: extent(days.flatMap((d) => [d.esi_4w, d.esi_2w]), -2.5, 1),
    draw(plot) {
      labels.forEach((label, i) => {
        if (!/^D\d$/.test(label)) return;
        const [top, bottom] = [plot.y(breaks[i]), plot.y(breaks[i - 1] ?? plot.low)];
        plot.add("rect", { x: plot.left, width: plot.right - plot.left, y: top, height: bottom - top, fill: colours[i], opacity: 0.3 });
      });
      plot.line(column(days, "esi_2w"), 1, GREY, 1.1);
      plot.line(column(days, "esi_4w"), 1, INK);
    },
    read: (d) => [reading(t("4 weeks"), signed(d.esi_4w, 2), INK), reading(t("2 weeks"), signed(d.esi_2w, 2), GREY)],
  });
}

function drynessChart(setting) {
  const { days } = setting;
  if (lacks(days, "dryness_index")) return absent(t("Dryness"), t("No value here in these days."));
  return timeChart(setting, {
    title: t("Dryness"), units: "1 − ET/ET0", range: [0, 1],
    draw(plot) {
      plot.band(days.map((d) => [d.x, 0, d.dryness_index]), 1, EARTH, 0.1);
      plot.line(column(days, "dryness_index"), 1, EARTH);
    },
    read: (d) => [reading(t("Index"), fixed(d.dryness_index, 2), EARTH)],
  });
}

export function areaChart(setting, day, weight) {
  const { days } = setting;
  const title = weight ? t("Share in drought") : t("Area in drought");
  if (lacks(days, "share_none")) return absent(title, day.esi.missing ? t("No baseline yet.") : t("No value here in these days."));
  const colours = classColours(day);
  const orWorse = (d, level) => (known(d.share_none) ? Math.min(1, multiples(1, level, 4).reduce((sum, l) => sum + d[`share_d${l}`], 0)) : null);
  return timeChart(setting, {
    title, units: t("%, D0 to D4"), range: [0, 100],
    draw(plot) {
      for (let level = 0; level <= 4; level++) {
        plot.band(days.filter((d) => known(d.share_none)).map((d) => [d.x, 0, 100 * orWorse(d, level)]), 1, colours[level + 1], 1);
      }
    },
    read: (d) => known(d.share_none) && [reading(t("D2 or worse"), percent(orWorse(d, 2))), reading(t("Seen"), percent(d.coverage_esi_4w))],
  });
}

export const historyCharts = (setting, day) => [waterChart(setting), stressChart(setting, day), drynessChart(setting)];

// The mapped variable's value, which need not be among the charts.
export function mappedValue(days, date, variable) {
  const value = days.find((day) => day.date === date)?.[variable.name];
  if (CHARTED.includes(variable.name) || variable.flags || value === undefined) return null;
  const units = variable.units === "1" ? "" : told(variable.legend.caption);
  return known(value) ? `${variable.name} = ${fixed(value, variable.decimals)} ${units}` : t("{variable}: no value", { variable: variable.name });
}
