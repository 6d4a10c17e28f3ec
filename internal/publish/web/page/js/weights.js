// Regions counted by their cropland, rangeland or people in place of their area, and how much of that is in each class.

import { CLASSES, grade } from "./classes.js";
import { byId, html, show } from "./dom.js";
import { known, percent, rounded, sentence } from "./format.js";
import { t, tn } from "./language.js";

const BY_AREA = "-"; // which no weight can be named
const NAMES = new Map([["cropland", t("Cropland")], ["rangeland", t("Rangeland")], ["people", t("Population")], ["population", t("Population")]]);
const CLASS_KEYS = ["amount_none", "amount_d0", "amount_d1", "amount_d2", "amount_d3", "amount_d4"];
const UNITS = { hectares: t("hectares"), people: t("people") };

export const weightTitle = ({ name }) => NAMES.get(name) ?? sentence(name.replaceAll("_", " "));

// The first weight, unless the visitor chose another. It is undefined for the area.
export const weightInUse = (weights, wanted) => (wanted === BY_AREA ? undefined : weights.find(({ name }) => name === wanted) ?? weights[0]);

// A region's weighted values under the plain names, as Summary.By gives them in Go.
export function valuesBy(values, weight) {
  if (!weight) return values;
  const suffix = `_by_${weight.name}`;
  return Object.fromEntries(Object.entries(values).filter(([key]) => key.endsWith(suffix)).map(([key, value]) => [key.slice(0, -suffix.length), value]));
}

let listed;

export function showWeights(weights, weight, choose) {
  const [select, names] = [byId("weight"), weights.map(({ name }) => name).join()];
  byId("weighting").hidden = !weights.length;
  if (names !== listed) { // rebuilding would close the list under the visitor's hand
    listed = names;
    show(select, weights.map((w) => html("option", { value: w.name }, weightTitle(w))), html("option", { value: BY_AREA }, t("Area")));
  }
  select.value = weight?.name ?? BY_AREA;
  select.onchange = () => choose(select.value);
}

// regions have values by the weight. The table is of the chosen one, or else of them all.
export function showAmounts(weight, regions, chosen, colours, overlap) {
  if (!weight) return show(byId("amounts"));
  if (overlap && !chosen) return show(byId("amounts"), html("p", { class: "quiet" }, t("Regions overlap, so their amounts cannot be added. Choose one to see its own.")));
  const wanted = chosen ? [chosen] : regions;
  const counted = wanted.filter(({ values }) => known(values.amount_total));
  const sum = (amountOf) => counted.reduce((total, { values }) => total + (amountOf(values) ?? 0), 0);
  const total = sum((v) => v.amount_total);
  const row = (level, label, amount) => html("tr", {},
    html("td", {}, grade(level, colours, "")), html("th", { scope: "row" }, label),
    html("td", {}, rounded(amount)), html("td", { class: "quiet" }, percent(amount / total)));
  // A region that is too little seen has no classes, so all of it that is in season is unknown.
  const unseen = sum((v) => (known(v.amount_none) ? v.amount_unseen : v.amount_total - (v.amount_dormant ?? 0)));
  const dormant = sum((v) => v.amount_dormant);
  const caption = weightTitle(weight) === t("Population") ? t("Population") : `${weightTitle(weight)}, ${UNITS[weight.unit]}`;
  const left = wanted.length - counted.length;
  show(byId("amounts"),
    html("header", {}, html("h2", {}, html("bdi", {}, chosen?.name ?? t("Sum of the regions"))), html("span", { class: "quiet" }, caption)),
    total > 0 && html("table", {}, html("tbody", {},
      CLASS_KEYS.some((key) => sum((v) => v[key]) > 0) && [
        [4, 3, 2, 1, 0].map((level) => row(level, CLASSES[level], sum((v) => v[`amount_d${level}`]))),
        row(-1, t("No drought"), sum((v) => v.amount_none)),
      ],
      dormant > 0 && row(-1, t("Out of season"), dormant),
      unseen > 0 && row(-1, t("Class not known"), unseen))),
    total === 0 && counted.length && html("p", { class: "quiet" }, t("There is none here.")),
    left && html("p", { class: "quiet" }, chosen ? t("Not known for the whole of this region.")
      : tn(left, "{n} region is left out, as its amount is not known.", "{n} regions are left out, as their amounts are not known.")));
}
