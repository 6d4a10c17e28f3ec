// How the chosen day stands: a headline, and the regions from the most stressed down.

import { CLASSES, classColours, grade } from "./classes.js";
import { byId, html, prose, show } from "./dom.js";
import { known, fixed, longDate, percent, sentence, signed, some } from "./format.js";
import { t, tn } from "./language.js";
import { told } from "./told.js";
import { samePlace } from "./view.js";
import { showAmounts, valuesBy, weightTitle } from "./weights.js";

const DRYING_FAST = -1.28; // of esi_change_2w: the driest tenth of changes
const WELL_SEEN = 0.7;
const OUT_OF_SEASON = 0.7; // the share of a place that is dormant
const LISTED = 10;

// Whole sentences for each kind of place, since in French a region is feminine and a site is not.
const WORDS = {
  region: {
    title: t("Regions"),
    count: (n) => tn(n, "{n} region", "{n} regions"),
    among: (part, n) => tn(n, "in {part} of {n} region", "in {part} of {n} regions", { part }),
    well: { all: t("No region is in drought"), seen: t("No region with data is in drought"), growing: t("No region in season is in drought") },
    mostlyWell: { all: t("No region is mostly in drought"), seen: t("No region with data is mostly in drought"), growing: t("No region in season is mostly in drought") },
  },
  site: {
    title: t("Sites"),
    count: (n) => tn(n, "{n} site", "{n} sites"),
    among: (part, n) => tn(n, "in {part} of {n} site", "in {part} of {n} sites", { part }),
    well: { all: t("No site is in drought"), seen: t("No site with data is in drought"), growing: t("No site in season is in drought") },
  },
};

const isResting = ({ values }) => values.dormant > OUT_OF_SEASON;
const hasNothingToCount = ({ values }) => values.amount_total === 0;
const isDryingFast = (row) => !isResting(row) && row.values.esi_change_2w <= DRYING_FAST;
const names = (places) => some(places.map((place) => place.name));

// The regions, or the sites if there is no region. Those without a value come last, and are never called well.
function rank(places, summaries, weight) {
  const kind = places.some((place) => place.kind === "region") ? "region" : "site";
  const values = new Map(summaries.filter((s) => s.kind === kind).map((s) => [s.name, valuesBy(s.values, weight)]));
  const rows = places.filter((place) => place.kind === kind).map((place) => ({ ...place, values: values.get(place.name) ?? {} }));
  const byESI = rows.some((row) => known(row.values.esi_4w) || isResting(row));
  const wetness = ({ values: v }) => (isResting({ values: v }) && byESI ? null : byESI ? v.esi_4w : known(v.dryness_index) ? -v.dryness_index : null) ?? Number.MAX_VALUE;
  return { kind, weight, byESI, rows: rows.sort((a, b) => wetness(a) - wetness(b)) };
}

function verdict({ kind, weight, rows }) {
  const words = WORDS[kind];
  const classed = rows.filter((row) => known(row.values.drought_class));
  const atLeast = (level) => classed.filter((row) => row.values.drought_class >= level);
  const worst = Math.max(-1, ...classed.map((row) => row.values.drought_class));
  const level = Math.min(worst, 2);
  const among = words.among(atLeast(level).length, rows.length).replaceAll(" ", "\u00a0");
  const partly = rows.filter(({ values: v }) => v.share_d2 + v.share_d3 + v.share_d4 >= 0.1);
  const drying = rows.filter(isDryingFast).sort((a, b) => a.values.esi_change_2w - b.values.esi_change_2w);
  const [resting, empty] = [isResting, hasNothingToCount].map((holds) => rows.filter(holds).length);
  const unknown = weight ? rows.filter(({ values }) => !known(values.amount_total)).length : 0;
  const unseen = rows.length - classed.length - resting - empty - unknown;
  const well = (partly.length ? words.mostlyWell : words.well)[unseen || unknown ? "seen" : resting ? "growing" : "all"];
  const aside = (text) => html("p", { class: "quiet" }, text);
  return [
    html("h1", {}, worst < 0 ? well : `${worst > level ? t("{class} or worse", { class: CLASSES[level] }) : CLASSES[level]} ${among}`),
    worst >= 0 && html("p", {}, worst > level ? t("{class} in {places}.", { class: CLASSES[worst], places: names(atLeast(worst)) }) : `${names(atLeast(worst))}.`),
    worst < 2 && partly.length && html("p", {}, t("Severe drought in parts of {places}.", { places: names(partly) })),
    drying.length && html("p", {}, html("span", { class: "falling" }, t("Drying fast")), t(" in {places}.", { places: names(drying) })),
    resting && aside(t("Out of season in {count}.", { count: words.count(resting) })),
    unseen && aside(t("Too few days seen to tell in {count}.", { count: words.count(unseen) })),
    empty && aside(t("{weight}: none in {count}.", { weight: weightTitle(weight), count: words.count(empty) })),
    unknown && aside(t("{weight}: not known in {count}.", { weight: weightTitle(weight), count: words.count(unknown) })),
  ];
}

function showHeadline(day, ranking) {
  const years = day.esi.baseline_years?.split(" ");
  const withoutVerdict = (title, text) => [html("h1", {}, title), html("p", { class: "quiet" }, prose(text))];
  const { rows, weight } = ranking;
  show(byId("headline"),
    html("p", { class: "eyebrow" }, longDate(day.date), years && ` · ${t("against {first}–{last}", { first: years[0], last: years.at(-1) })}`),
    day.esi.missing ? withoutVerdict(t("No drought baseline yet"), `${sentence(told(day.esi.missing))}. ${t("Until then, dryness shows stress but not how unusual it is.")}`)
    : !rows.length ? withoutVerdict(t("No regions are set"), t("Name a GeoJSON file under [regions] in the settings, and they are ranked here."))
    : weight && !rows.some(({ values }) => values.amount_total > 0) ? withoutVerdict(t("Nothing to count"), t("No region is known to have any of this. Count by area instead."))
    : !ranking.byESI ? withoutVerdict(t("Too few days seen to tell"), t("The drought index needs enough days in the last four weeks, and in the baseline."))
    : rows.every((row) => isResting(row) || hasNothingToCount(row)) ? withoutVerdict(t("Out of season"), t("These weeks are normally too cold or too dry for growth, so there is no class and no alert."))
    : verdict(ranking));
}

function shares(values, colours) {
  const levels = [4, 3, 2, 1, 0].filter((level) => values[`share_d${level}`] > 0);
  const text = levels.map((level) => `D${level} ${percent(values[`share_d${level}`])}`).join(", ");
  return known(values.share_none) ? html("span", { class: "shares", title: text, role: "img", "aria-label": text || t("No drought") },
    levels.map((level) => html("i", { style: { width: `${values[`share_d${level}`] * 100}%`, background: colours[level + 1] } }))) : html("span");
}

function nameCell(row, seen, resting) {
  const remark = hasNothingToCount(row) ? t("nothing to count") : resting ? t("out of season") : seen < WELL_SEEN && t("{share} seen", { share: percent(seen) });
  return html("span", { class: "name", title: row.name }, html("bdi", {}, row.name), remark && html("small", {}, remark));
}

function stressCells(row, colours) {
  const { drought_class: level, esi_4w: esi, esi_change_2w: change, coverage_esi_4w: seen } = row.values;
  return [
    grade(level, colours, known(level) || isResting(row) || hasNothingToCount(row) ? "–" : "?"),
    nameCell(row, seen, isResting(row)),
    shares(row.values, colours),
    html("b", {}, signed(esi, 1)),
    html("span", { class: isDryingFast(row) ? "change falling" : "change" }, isDryingFast(row) && "↓\u2009", signed(change, 1)),
  ];
}

function drynessCells(row, place) {
  const { dryness_index: dryness, coverage, et } = row.values;
  return [
    html("span", { class: "grade" }, String(place + 1)),
    nameCell(row, coverage, false),
    known(dryness) ? html("span", { class: "shares" }, html("i", { style: { width: `${dryness * 100}%`, background: "var(--earth)" } })) : html("span"),
    html("b", {}, fixed(dryness, 2)),
    html("span", { class: "change" }, fixed(et, 1)),
  ];
}

function columnTitles({ kind, weight, byESI }) {
  const title = (text, hint, align) => html("span", { title: hint, class: align }, text);
  if (!byESI) return [title(t("Dryness"), "1 − ET/ET0", "left"), html("span"), title("ET, mm", t("Evapotranspiration that day"))];
  return [
    title(kind === "region" && (weight ? t("Share dry") : t("Area dry")), t("Share in each class, D4 to D0"), "left"),
    title("ESI", t("Evaporative Stress Index over 4 weeks")),
    title(t("Trend"), t("Standardised change in 2 weeks; negative is drying")),
  ];
}

let expanded = false;

function showRanking(day, ranking, chosen, choose) {
  const { kind, byESI, rows } = ranking;
  if (!rows.length) return show(byId("ranking"));
  const toggle = () => {
    expanded = !expanded;
    showRanking(day, ranking, chosen, choose);
  };
  show(byId("ranking"),
    html("div", { class: "rank titles" }, html("h2", { class: "left" }, WORDS[kind].title), html("span"), columnTitles(ranking)),
    html("ol", {}, rows.slice(0, expanded ? rows.length : LISTED).map((row, i) => html("li", {},
      html("button", { class: "rank", "data-key": `row ${row.name}`, "aria-pressed": String(samePlace(row, chosen)), onclick: () => choose(row) },
        byESI ? stressCells(row, classColours(day)) : drynessCells(row, i))))),
    rows.length > LISTED && html("button", { class: "link", "data-key": "all", onclick: toggle }, expanded ? t("Show fewer") : t("Show all {n}", { n: rows.length })));
}

export function showSituation({ day, places, summaries, weight, amountsOverlap }, chosen, choose) {
  if (!day || !summaries) return ["headline", "ranking", "amounts"].forEach((id) => show(byId(id)));
  const ranking = rank(places, summaries, weight);
  showHeadline(day, ranking);
  showRanking(day, ranking, chosen, choose);
  showAmounts(weight, ranking.rows, ranking.rows.find((row) => samePlace(row, chosen)), classColours(day), amountsOverlap);
}
