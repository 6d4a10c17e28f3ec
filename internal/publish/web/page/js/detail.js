// The panel of the chosen cell, site or region.

import { address, get, newestOnly } from "./api.js";
import { curveChart } from "./curve.js";
import { byId, html, icon, show, tabs } from "./dom.js";
import { addDays, dayNumber, known, longDate, position, sentence } from "./format.js";
import { CHARTED, areaChart, historyCharts, mappedValue } from "./history.js";
import { t, tn } from "./language.js";
import { regionAt } from "./places.js";
import { told } from "./told.js";
import { PANELS, SPANS } from "./view.js";
import { weightTitle } from "./weights.js";
import { compared, rankLine, yearCharts, yearsKey } from "./years.js";

const REGIONAL = ["coverage_esi_4w", "share_none", "share_d0", "share_d1", "share_d2", "share_d3", "share_d4"];
const YEAR_SPANS = SPANS.slice(0, 2); // a course is a year long at most

const node = byId("detail");
const load = newestOnly((error) => {
  node.removeAttribute("aria-busy");
  redraw = () => show(node, html("p", { class: "quiet" }, t("This place cannot be shown: {cause}.", { cause: error.message })));
  redraw();
});
const fetched = {}; // by route, the last answer, which serves while the date stays within it
let redraw = () => {};

let lastWidth;
new ResizeObserver(() => lastWidth !== (lastWidth = node.clientWidth) && requestAnimationFrame(() => redraw())).observe(node);

function queryOf({ view: { place }, weight }) {
  if (place.kind === "cell") return { lat: place.lat, lon: place.lon };
  return { [place.kind]: place.name, ...(place.kind === "region" && weight && { weight: weight.name }) };
}

const spansOf = ({ panel }) => (panel === "years" ? YEAR_SPANS : SPANS);
const spanOf = (view) => spansOf(view).find(([name]) => name === view.span) ?? spansOf(view).at(-1);

// Fetches the span of days that ends on to.
async function fetchDays(route, state, variables, to, signal) {
  const { view, day, edition } = state;
  const [query, [, , length]] = [{ ...queryOf(state), variables: variables.join() }, spanOf(view)];
  const [key, last] = [JSON.stringify([query, length, edition]), fetched[route]];
  if (key === last?.key && day.date >= last.from && day.date <= last.to) return last;
  const from = addDays(to, 1 - length);
  return (fetched[route] = { ...(await get(route, { ...query, from, to }, signal)), key, from, to });
}

function qualityNotes(day, bits) {
  const raised = known(bits) ? day.variables.find((v) => v.name === "quality").flags.filter((flag) => bits & flag.mask) : [];
  return raised.length && html("details", { open: node.querySelector("details")?.open && "" },
    html("summary", { "data-key": "quality" },
      tn(raised.length, "{n} note on what was filled, assumed or failed this day", "{n} notes on what was filled, assumed or failed this day")),
    html("ul", {}, raised.map((flag) => html("li", {}, sentence(told(flag.meaning))))));
}

// A panel gives the answer that it is made from, a remark for the heading, and functions that make its charts and its foot.
async function historyPanel(state, signal) {
  const { view, day, variable, dates, weight } = state;
  const isRegion = view.place.kind === "region";
  const names = day.variables.filter((v) => [...CHARTED, variable.name, "quality"].includes(v.name) && !(isRegion && v.flags)).map((v) => v.name);
  const to = dates.findLast((date) => date <= addDays(day.date, Math.floor(spanOf(view)[2] / 3)));
  const answer = await fetchDays("series", state, [...names, ...(isRegion ? REGIONAL : [])], to, signal);
  const curve = !isRegion && (await get("curve", { lat: answer.lat, lon: answer.lon, date: day.date }, signal));
  const days = answer.days.map((d) => ({ ...d, x: dayNumber(d.date) }));
  const bits = days.find((d) => d.date === day.date)?.quality;
  return {
    answer, mapped: mappedValue(days, day.date, variable),
    charts: (setting) => [historyCharts({ ...setting, days }, day), curve ? curveChart(curve, setting.width, known(bits)) : areaChart({ ...setting, days }, day, weight)],
    foot: () => qualityNotes(day, bits),
  };
}

// The course runs on past the day, to show what the coming weeks usually bring.
async function yearsPanel(state, signal) {
  const { view, day, variable } = state;
  const answer = await fetchDays("course", state, compared(day, variable), addDays(day.date, Math.floor(spanOf(view)[2] / 4)), signal);
  return { answer, charts: (setting) => yearCharts(setting, day, answer), foot: yearsKey };
}

// The history is drawn without waiting for its rank, which reads a month of every year, and stays if that fails.
async function addRank(state, panel, signal) {
  const { date } = state.day;
  const answer = await get("course", { ...queryOf(state), variables: "et", from: date, to: date }, signal).catch(() => null);
  if (!answer || signal.aborted) return;
  panel.rank = rankLine(answer);
  redraw();
}

function kindInWords({ view: { place }, weight }, centre) {
  if (place.kind === "region") return weight ? t("Mean of the region, weighted by {weight}", { weight: weightTitle(weight).toLowerCase() }) : t("Mean of the region");
  return place.kind === "site" ? t("Site at {position}", { position: position(centre) }) : t("Cell");
}

function heading(state, { answer, mapped, rank }, on) {
  const { view, day, places } = state;
  const region = view.place.kind !== "region" && regionAt(places, answer);
  return html("header", {},
    html("div", { class: "title" },
      html("h2", {}, html("bdi", {}, view.place.name ?? position(view.place))),
      html("p", { class: "quiet" }, kindInWords(state, answer),
        region && [" · ", html("button", { class: "link", onclick: () => on.choose(region) }, html("bdi", {}, region.name))],
        ` · ${longDate(day.date)}`, mapped && ` · ${mapped}`),
      view.panel === "history" && html("p", { id: "rank" }, rank && html("button", { class: "link", onclick: () => on.change({ panel: "years" }) }, rank))),
    html("div", { class: "tabs", role: "group", "aria-label": t("Kind of charts") }, tabs(PANELS, view.panel, (panel) => on.change({ panel }))),
    html("div", { class: "tabs", role: "group", "aria-label": t("Length of the charts") }, tabs(spansOf(view), spanOf(view)[0], (span) => on.change({ span }))),
    html("a", { id: "download", class: "plain", "data-key": "download", download: "", title: t("Download every variable, for the days of the charts"),
      href: address("series", { ...queryOf({ view }), from: answer.from, to: answer.to, format: "csv" }) }, icon("M8 3v7M5 7l3 3 3-3M3 13h10"), "CSV"),
    html("button", { class: "close", "aria-label": t("Close"), title: t("Close"), onclick: () => on.change({ place: null }) }, icon("M4 4l8 8M12 4l-8 8")));
}

function draw(state, panel, on) {
  const charts = html("div", { class: "charts" }, [1, 2, 3, 4].map(() => html("div")));
  show(node, heading(state, panel, on), charts, panel.foot());
  // A course has days that the archive lacks, and a click on one of those changes nothing.
  const chooseDate = (date) => state.dates.includes(date) && on.change({ date });
  show(charts, panel.charts({ date: state.day.date, width: charts.firstChild.clientWidth, chooseDate }));
}

// on has change(part of the view) and choose(place).
export function showDetail(state, on) {
  const { view, day } = state;
  load(async (signal) => {
    if (!day || !view.place) {
      redraw = () => show(node, day && html("p", { class: "quiet" }, t("Click a cell, a site or a region to see its history, and how it compares with earlier years.")));
    } else {
      node.setAttribute("aria-busy", "true");
      if (!node.querySelector(".charts")) show(node, html("p", { class: "quiet" }, t("Reading the archive…")));
      const panel = await (view.panel === "years" ? yearsPanel : historyPanel)(state, signal);
      if (signal.aborted) return;
      redraw = () => draw(state, panel, on);
      if (view.panel === "history") addRank(state, panel, signal);
    }
    node.removeAttribute("aria-busy");
    redraw();
  });
}
