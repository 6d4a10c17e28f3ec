// The panel of the chosen cell, site or region.

import { address, get, newestOnly } from "./api.js";
import { curveChart } from "./curve.js";
import { byId, html, icon, show, tabs } from "./dom.js";
import { addDays, count, dayNumber, known, longDate, position, sentence } from "./format.js";
import { CHARTED, areaChart, historyCharts, mappedValue } from "./history.js";
import { regionAt } from "./places.js";
import { SPANS } from "./view.js";

const REGIONAL = ["coverage_esi_4w", "share_none", "share_d0", "share_d1", "share_d2", "share_d3", "share_d4"];

const node = byId("detail");
const load = newestOnly((error) => {
  node.removeAttribute("aria-busy");
  show(node, html("p", { class: "quiet" }, `This place cannot be shown: ${error.message}.`));
});
let series = {}; // what was last fetched, which serves while the date stays within it
let redraw = () => {};

let lastWidth;
new ResizeObserver(() => lastWidth !== (lastWidth = node.clientWidth) && requestAnimationFrame(() => redraw())).observe(node);

const queryOf = (place) => (place.kind === "cell" ? { lat: place.lat, lon: place.lon } : { [place.kind]: place.name });

async function fetchSeries({ view, day, variable, dates, edition }, signal) {
  const { place, span } = view;
  const isRegion = place.kind === "region";
  const names = day.variables.filter((v) => [...CHARTED, variable.name, "quality"].includes(v.name) && !(isRegion && v.flags)).map((v) => v.name);
  const query = { ...queryOf(place), variables: [...names, ...(isRegion ? REGIONAL : [])].join() };
  const key = JSON.stringify([query, span, edition]);
  if (key === series.key && day.date >= series.from && day.date <= series.to) return series;
  const length = SPANS.find(([name]) => name === span)[2];
  const to = dates.findLast((date) => date <= addDays(day.date, Math.floor(length / 3)));
  const from = addDays(to, 1 - length);
  const answer = await get("series", { ...query, from, to }, signal);
  return (series = { ...answer, key, from, to, days: answer.days.map((d) => ({ ...d, x: dayNumber(d.date) })) });
}

function heading({ view, day, variable, places }, { lat, lon, from, to, days }, on) {
  const { place } = view;
  const region = place.kind !== "region" && regionAt(places, { lat, lon });
  const mapped = mappedValue(days, day.date, variable);
  return html("header", {},
    html("div", { class: "title" },
      html("h2", {}, place.name ?? position(place)),
      html("p", { class: "quiet" }, { cell: "Cell", site: `Site at ${position({ lat, lon })}`, region: "Mean of the region" }[place.kind],
        region && [" in ", html("button", { class: "link", onclick: () => on.choose(region) }, region.name)],
        ` · ${longDate(day.date)}`, mapped && ` · ${mapped}`)),
    html("div", { class: "tabs", role: "group", "aria-label": "Length of the charts" }, tabs(SPANS, view.span, (span) => on.change({ span }))),
    html("a", { id: "download", class: "plain", "data-key": "download", download: "", title: "Every variable, for the days of the charts",
      href: address("series", { ...queryOf(place), from, to, format: "csv" }) }, "Download CSV"),
    html("button", { class: "close", "aria-label": "Close", title: "Close", onclick: () => on.change({ place: null }) }, icon("M4 4l8 8M12 4l-8 8")));
}

function qualityNotes(day, bits) {
  const raised = known(bits) ? day.variables.find((v) => v.name === "quality").flags.filter((flag) => bits & flag.mask) : [];
  return raised.length && html("details", { open: node.querySelector("details")?.open && "" },
    html("summary", { "data-key": "quality" }, `${count(raised.length, "note")} on what was filled, assumed or failed this day`),
    html("ul", {}, raised.map((flag) => html("li", {}, sentence(flag.meaning)))));
}

function draw(state, answer, curve, on) {
  const { day } = state;
  const bits = answer.days.find((d) => d.date === day.date)?.quality;
  const charts = html("div", { class: "charts" }, [1, 2, 3, 4].map(() => html("div")));
  show(node, heading(state, answer, on), charts, qualityNotes(day, bits));
  const setting = { days: answer.days, date: day.date, width: charts.firstChild.clientWidth, chooseDate: (date) => on.change({ date }) };
  show(charts, historyCharts(setting, day), curve ? curveChart(curve, setting.width, known(bits)) : areaChart(setting, day));
}

// on has change(part of the view) and choose(place).
export function showDetail(state, on) {
  const { view, day } = state;
  load(async (signal) => {
    if (!day || !view.place) {
      redraw = () => show(node, day && html("p", { class: "quiet" }, "Click a cell, a site or a region to see its history."));
    } else {
      node.setAttribute("aria-busy", "true");
      if (!node.querySelector(".charts")) show(node, html("p", { class: "quiet" }, "Reading the archive…"));
      const answer = await fetchSeries(state, signal);
      const curve = view.place.kind !== "region" && (await get("curve", { lat: answer.lat, lon: answer.lon, date: day.date }, signal));
      if (signal.aborted) return;
      redraw = () => draw(state, answer, curve, on);
    }
    node.removeAttribute("aria-busy");
    redraw();
  });
}
