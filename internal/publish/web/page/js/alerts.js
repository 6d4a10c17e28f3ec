// The alerts that are firing now, whichever day the map shows.

import { byId, html, show } from "./dom.js";
import { dayAndMonth, sentence, shortDate } from "./format.js";

const LISTED = 12;
const expanded = new Set();

function chip(alert, choose) {
  const sameYear = alert.since.slice(0, 4) === alert.as_of.slice(0, 4);
  const content = [alert.name, " ", html("small", {}, (sameYear ? dayAndMonth : shortDate)(alert.since))];
  if (alert.kind === "input") return html("span", { class: "chip" }, alert.name, " ", html("small", {}, alert.summary));
  return html("button", { class: "chip", title: alert.summary, "data-key": `${alert.rule} ${alert.kind} ${alert.name}`, onclick: () => choose(alert) }, content);
}

export function showAlerts(active, choose) {
  const rules = [...new Set(active.map((alert) => alert.rule))];
  show(byId("alerts"),
    html("header", {}, html("h2", {}, "Alerts firing now"), active.length && html("span", { class: "quiet" }, "newest first")),
    !active.length && html("p", { class: "quiet" }, "None."),
    rules.map((rule) => {
      const alerts = active.filter((alert) => alert.rule === rule).sort((a, b) => b.since.localeCompare(a.since));
      const shown = expanded.has(rule) ? alerts : alerts.slice(0, LISTED);
      const expand = () => {
        expanded.add(rule);
        showAlerts(active, choose);
      };
      return [
        html("h3", {}, sentence(rule.replaceAll("_", " ")), " ", html("span", { class: "quiet" }, `${alerts.length} · ${alerts[0].severity}`)),
        html("ul", {}, shown.map((alert) => html("li", {}, chip(alert, choose))),
          shown.length < alerts.length && html("li", {}, html("button", { class: "link", onclick: expand }, `${alerts.length - shown.length} more`))),
      ];
    }));
}
