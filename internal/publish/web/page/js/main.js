// Keeps the parts of the page in step with the view and with the server.

import { showAlerts } from "./alerts.js";
import { get, newestOnly } from "./api.js";
import { showArrivals } from "./arrivals.js";
import { showBulletins } from "./bulletins.js";
import { showCredits } from "./credits.js";
import { showDetail } from "./detail.js";
import { byId } from "./dom.js";
import { shortDate } from "./format.js";
import { notify, showHealth, showProvenance, showPulse } from "./health.js";
import { t } from "./language.js";
import { showLegend, showVariables } from "./legend.js";
import { MapView } from "./map.js";
import { cellAt, readOutlines, readPlaces } from "./places.js";
import { showSituation } from "./situation.js";
import { showLanguage } from "./switch.js";
import { nearestDate, showTimeline } from "./timeline.js";
import { readView, samePlace, writeView } from "./view.js";
import { showWeights, weightInUse } from "./weights.js";

const POLL_MS = 30e3;
const IMPATIENT_POLL_MS = 5e3; // while there is no day, or no answer

const view = readView();
let map, status, archive, day, summaries, outlines;
let places = [];
let weights = [];
let amountsOverlap;
let edition; // changes when any daily file may have

const wantedDate = () => (view.date ? nearestDate(archive.dates, view.date) : archive.dates.at(-1));

function change(part) {
  writeView(Object.assign(view, part));
  if ("date" in part) loadDay();
  else render();
}

// On a phone the charts open below the screen, so the map moves up to let them show.
function pick(place) {
  change({ place });
  if (place && byId("detail").getBoundingClientRect().top > innerHeight - 30) byId("map").scrollIntoView({ behavior: "smooth" });
}

// Picks a site or region from a list, where the map may be looking elsewhere.
function choose({ kind, name }) {
  const place = places.find((p) => samePlace(p, { kind, name }));
  if (!place) return;
  change({ place: { kind, name } });
  map.reveal(place);
  byId("detail").scrollIntoView({ block: "nearest" });
}

// The chosen variable if the day has it; otherwise drought, or dryness while there is no baseline.
function mappedVariable() {
  const wishes = [view.variable, day.esi.missing ? "dryness_index" : "esi_4w"];
  return wishes.map((name) => day.variables.find((v) => v.name === name)).find(Boolean) ?? day.variables[0];
}

function render() {
  const variable = day && mappedVariable();
  const weight = weightInUse(weights, view.weight);
  map.setLayer(day && { variable: variable.name, date: day.date, edition: day.edition });
  map.setPlaces(places, view.place);
  notify("variable", variable && view.variable && variable.name !== view.variable &&
    t("This day has no variable “{wanted}”, so the map shows {shown}.", { wanted: view.variable, shown: variable.name }));
  showVariables(day?.variables ?? [], variable?.name, (name) => change({ variable: name }));
  showLegend(variable);
  showProvenance(day, status);
  showCredits(day);
  showWeights(weights, weight, (name) => change({ weight: name }));
  showSituation({ day, places, summaries, weight, amountsOverlap }, view.place, choose);
  showDetail({ view: { ...view }, day, variable, weight, places, dates: archive.dates, edition }, { change, choose });
}

// A day that cannot be read leaves an empty map, never another day's under its date.
const newestDay = newestOnly((error) => {
  day = summaries = edition = null;
  notify("day", t("This day cannot be shown: {cause}.", { cause: error.message }));
  render();
});

function loadDay() {
  const date = wantedDate();
  showTimeline(archive.dates, date, (chosen) => change({ date: chosen }));
  return newestDay(async (signal) => {
    const answers = date ? await Promise.all([get(`days/${date}`, {}, signal), get(`days/${date}/places`, {}, signal)]) : [];
    [day, summaries, weights, amountsOverlap] = [answers[0], answers[1]?.places, answers[1]?.weights ?? [], answers[1]?.amounts_overlap];
    notify("day", date && view.date && date !== view.date && t("The archive has no {date}; this is the nearest day.", { date: shortDate(view.date) }));
    render();
  });
}

async function loadArchive() {
  const answers = await Promise.all([get("archive"), get("places")]);
  [archive, places] = [answers[0], readPlaces(answers[1])];
  // An address may name a place that is not, or no longer, there.
  if (view.place?.kind === "cell") view.place = cellAt(archive, view.place);
  else if (!places.some((place) => samePlace(place, view.place))) view.place = null;
  map ??= new MapView(archive, view.camera, {
    move: (camera) => writeView(Object.assign(view, { camera })),
    pick,
    fail: (failed) => notify("tiles", failed && t("Part of the map could not be loaded, and is blank.")),
  });
  // The day does not wait for these. If they fail, they are asked for again with the next one.
  outlines ??= get("outlines").then((answer) => map.setOutlines(readOutlines(answer)), () => (outlines = null));
}

async function poll() {
  let reached = true;
  try {
    status = await get("status");
    showHealth(status);
    showAlerts(status.alerts.active, choose);
    showArrivals(status);
    showBulletins();
    const now = [status.days, status.last_day, status.work.settle.count].join();
    if (now !== edition) {
      await loadArchive();
      edition = now;
      await loadDay();
    }
  } catch (error) {
    [reached, edition] = [false, null];
    showPulse(t("No answer from etd"), true);
    notify("server", t("The server does not answer ({cause}). What is shown may be out of date.", { cause: error.message }));
  }
  if (reached) notify("server", null);
  setTimeout(poll, reached && day ? POLL_MS : IMPATIENT_POLL_MS);
}

showLanguage(view);
writeView(view); // a remembered language goes into the address
poll();
