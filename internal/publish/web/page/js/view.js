// What the visitor has chosen to see. It lives in the address, so a link shows the same to anyone.

import { chosenLanguage, t } from "./language.js";

export const SPANS = [["season", t("4 months"), 122], ["year", t("1 year"), 366], ["decade", t("10 years"), 3653]];
export const PANELS = [["history", t("History")], ["years", t("Earlier years")]];

// date is null for "the latest", and camera for "the whole domain". place is {kind, name} or {kind: "cell", lat, lon}.
export function readView() {
  const query = new URLSearchParams(location.search);
  const numbers = (name, length) => {
    const values = (query.get(name) ?? "").split(",").map(parseFloat);
    return values.length === length && values.every(Number.isFinite) ? values : null;
  };
  const [cell, camera, date] = [numbers("cell", 2), numbers("map", 3), query.get("date")];
  const oneOf = (choices, name) => (choices.find(([value]) => value === query.get(name)) ?? choices[0])[0];
  const kind = ["region", "site"].find((k) => query.has(k));
  return {
    variable: query.get("variable"),
    date: /^\d{4}-\d\d-\d\d$/.test(date) && Date.parse(date) ? date : null,
    place: kind ? { kind, name: query.get(kind) } : cell && { kind: "cell", lat: cell[0], lon: cell[1] },
    camera: camera && { lat: camera[0], lon: camera[1], zoom: camera[2] },
    span: oneOf(SPANS, "span"),
    panel: oneOf(PANELS, "panel"),
    weight: query.get("weight"),
    language: chosenLanguage,
  };
}

export function addressOf({ variable, date, place, camera, span, panel, weight, language }) {
  const query = new URLSearchParams();
  if (language) query.set("lang", language);
  if (variable) query.set("variable", variable);
  if (date) query.set("date", date);
  if (place) query.set(place.kind, place.kind === "cell" ? `${place.lat},${place.lon}` : place.name);
  if (weight) query.set("weight", weight);
  if (panel !== PANELS[0][0]) query.set("panel", panel);
  if (span !== SPANS[0][0]) query.set("span", span);
  if (camera) query.set("map", `${camera.lat.toFixed(3)},${camera.lon.toFixed(3)},${camera.zoom.toFixed(2)}`);
  return Object.assign(new URL(location.href), { search: query.toString().replaceAll("%2C", ","), hash: "" });
}

let pending;

// Waits for a pause, as browsers limit how often the address may change.
export function writeView(view) {
  clearTimeout(pending);
  pending = setTimeout(() => history.replaceState(null, "", addressOf(view)), 120);
}

export const samePlace = (a, b) => a?.kind === b?.kind && a?.name === b?.name && (a?.kind !== "cell" || (a.lat === b.lat && a.lon === b.lon));
