// How the chosen day stands: a headline, and the regions from the most stressed down.

import { byId, html, prose, show } from "./dom.js";
import { count, known, fixed, longDate, percent, sentence, signed, some } from "./format.js";
import { inkOn } from "./legend.js";
import { samePlace } from "./view.js";

const CLASSES = ["Abnormally dry", "Moderate drought", "Severe drought", "Extreme drought", "Exceptional drought"];
const DRYING_FAST = -1.28; // of esi_change_2w: the driest tenth of changes
const WELL_SEEN = 0.7;
const OUT_OF_SEASON = 0.7; // the share of a place that is dormant
const LISTED = 10;

const isResting = ({ values }) => values.dormant > OUT_OF_SEASON;
const isDryingFast = (row) => !isResting(row) && row.values.esi_change_2w <= DRYING_FAST;
const names = (places) => some(places.map((place) => place.name));

// The regions, or the sites if there is no region. Those without a value come last, and are never called well.
function rank(places, summaries) {
  const kind = places.some((place) => place.kind === "region") ? "region" : "site";
  const values = new Map(summaries.filter((s) => s.kind === kind).map((s) => [s.name, s.values]));
  const rows = places.filter((place) => place.kind === kind).map((place) => ({ ...place, values: values.get(place.name) ?? {} }));
  const byESI = rows.some((row) => known(row.values.esi_4w) || isResting(row));
  const wetness = ({ values: v }) => (isResting({ values: v }) && byESI ? null : byESI ? v.esi_4w : known(v.dryness_index) ? -v.dryness_index : null) ?? Number.MAX_VALUE;
  return { kind, byESI, rows: rows.sort((a, b) => wetness(a) - wetness(b)) };
}

function verdict({ kind, rows }) {
  const classed = rows.filter((row) => known(row.values.drought_class));
  const atLeast = (level) => classed.filter((row) => row.values.drought_class >= level);
  const worst = Math.max(-1, ...classed.map((row) => row.values.drought_class));
  const level = Math.min(worst, 2);
  const among = `in ${atLeast(level).length} of ${count(rows.length, kind)}`.replaceAll(" ", "\u00a0");
  const partly = rows.filter(({ values: v }) => v.share_d2 + v.share_d3 + v.share_d4 >= 0.1);
  const drying = rows.filter(isDryingFast).sort((a, b) => a.values.esi_change_2w - b.values.esi_change_2w);
  const resting = rows.filter(isResting).length;
  const unseen = rows.length - classed.length - resting;
  return [
    html("h1", {}, worst < 0 ? `No ${kind}${unseen ? " with data" : resting ? " in season" : ""} is ${partly.length ? "mostly " : ""}in drought` : `${CLASSES[level]}${worst > level ? " or worse" : ""} ${among}`),
    worst >= 0 && html("p", {}, worst > level ? `${CLASSES[worst]} in ${names(atLeast(worst))}.` : `${names(atLeast(worst))}.`),
    worst < 2 && partly.length && html("p", {}, `Severe drought in parts of ${names(partly)}.`),
    drying.length && html("p", {}, html("span", { class: "falling" }, "Drying fast"), ` in ${names(drying)}.`),
    resting && html("p", { class: "quiet" }, `Out of season in ${count(resting, kind)}.`),
    unseen && html("p", { class: "quiet" }, `Too few days seen to tell in ${count(unseen, kind)}.`),
  ];
}

function showHeadline(day, ranking) {
  const years = day.esi.baseline_years?.split(" ");
  const withoutVerdict = (title, text) => [html("h1", {}, title), html("p", { class: "quiet" }, prose(text))];
  show(byId("headline"),
    html("p", { class: "eyebrow" }, longDate(day.date), years && ` · against ${years[0]}–${years.at(-1)}`),
    day.esi.missing ? withoutVerdict("No drought baseline yet", `${sentence(day.esi.missing)}. Until then, dryness shows stress but not how unusual it is.`)
    : !ranking.rows.length ? withoutVerdict("No regions are set", "Name a GeoJSON file under [regions] in the settings, and they are ranked here.")
    : !ranking.byESI ? withoutVerdict("Too few days seen to tell", "The drought index needs enough days in the last four weeks, and in the baseline.")
    : ranking.rows.every(isResting) ? withoutVerdict("Out of season", "These weeks are normally too cold or too dry for growth, so there is no class and no alert.")
    : verdict(ranking));
}

function shares(values, colours) {
  const levels = [4, 3, 2, 1, 0].filter((level) => values[`share_d${level}`] > 0);
  const text = levels.map((level) => `D${level} ${percent(values[`share_d${level}`])}`).join(", ");
  return known(values.share_none) ? html("span", { class: "shares", title: text, role: "img", "aria-label": text || "no drought" },
    levels.map((level) => html("i", { style: { width: `${values[`share_d${level}`] * 100}%`, background: colours[level + 1] } }))) : html("span");
}

function stressCells(row, colours) {
  const { drought_class: level, esi_4w: esi, esi_change_2w: change, coverage_esi_4w: seen } = row.values;
  const colour = level >= 0 && colours[level + 1];
  return [
    html("span", { class: "grade", style: colour ? { background: colour, color: inkOn(colour) } : {}, title: CLASSES[level] }, colour ? `D${level}` : known(level) || isResting(row) ? "–" : "?"),
    html("span", { class: "name", title: row.name }, row.name, isResting(row) ? html("small", {}, "out of season") : seen < WELL_SEEN && html("small", {}, `${percent(seen)} seen`)),
    shares(row.values, colours),
    html("b", {}, signed(esi, 1)),
    html("span", { class: isDryingFast(row) ? "change falling" : "change" }, isDryingFast(row) && "↓\u2009", signed(change, 1)),
  ];
}

function drynessCells({ name, values }, place) {
  return [
    html("span", { class: "grade" }, String(place + 1)),
    html("span", { class: "name", title: name }, name, values.coverage < WELL_SEEN && html("small", {}, `${percent(values.coverage)} seen`)),
    known(values.dryness_index) ? html("span", { class: "shares" }, html("i", { style: { width: percent(values.dryness_index), background: "var(--earth)" } })) : html("span"),
    html("b", {}, fixed(values.dryness_index, 2)),
    html("span", { class: "change" }, fixed(values.et, 1)),
  ];
}

let expanded = false;

function showRanking(day, ranking, chosen, choose) {
  const { kind, byESI, rows } = ranking;
  if (!rows.length) return show(byId("ranking"));
  const colours = day.variables.find((v) => v.name === "drought_class")?.legend.colours;
  const title = (text, hint, align) => html("span", { title: hint, class: align }, text);
  const toggle = () => {
    expanded = !expanded;
    showRanking(day, ranking, chosen, choose);
  };
  show(byId("ranking"),
    html("div", { class: "rank titles" }, html("h2", { class: "left" }, `${kind}s`), html("span"), byESI
      ? [title(kind === "region" && "Area dry", "Share of the area in each class, D4 to D0", "left"), title("ESI", "Evaporative Stress Index over 4 weeks"), title("Trend", "Standardised change in 2 weeks; negative is drying")]
      : [title("Dryness", "1 − ET/ET0", "left"), html("span"), title("ET, mm", "Evapotranspiration that day")]),
    html("ol", {}, rows.slice(0, expanded ? rows.length : LISTED).map((row, i) => html("li", {},
      html("button", { class: "rank", "data-key": `row ${row.name}`, "aria-pressed": String(samePlace(row, chosen)), onclick: () => choose(row) },
        byESI ? stressCells(row, colours) : drynessCells(row, i))))),
    rows.length > LISTED && html("button", { class: "link", "data-key": "all", onclick: toggle }, expanded ? "Show fewer" : `Show all ${rows.length}`));
}

export function showSituation(day, places, summaries, chosen, choose) {
  if (!day || !summaries) return [byId("headline"), byId("ranking")].forEach((node) => show(node));
  const ranking = rank(places, summaries);
  showHeadline(day, ranking);
  showRanking(day, ranking, chosen, choose);
}
