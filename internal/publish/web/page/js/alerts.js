// The alerts that are firing now, whichever day the map shows.

import { byId, html, show } from "./dom.js";
import { dayAndMonth, sentence, shortDate } from "./format.js";
import { t } from "./language.js";
import { inputName, told } from "./told.js";

const LISTED = 12;
const expanded = new Set();

// Rules and severities that the settings name are shown as they are spelt there.
const RULES = new Map([["stress", t("Stress")], ["flash_drought", t("Flash drought")], ["stale_input", t("Stale input")]]);
const SEVERITIES = new Map([["info", t("info")], ["warning", t("warning")], ["critical", t("critical")]]);

function chip(alert, choose) {
  if (alert.kind === "input") return html("span", { class: "chip" }, inputName(alert.name), " ", html("small", {}, told(alert.summary)));
  const sameYear = alert.since.slice(0, 4) === alert.as_of.slice(0, 4);
  return html("button", { class: "chip", title: told(alert.summary), "data-key": `${alert.rule} ${alert.kind} ${alert.name}`, onclick: () => choose(alert) },
    html("bdi", {}, alert.name), " ", html("small", {}, (sameYear ? dayAndMonth : shortDate)(alert.since)));
}

export function showAlerts(active, choose) {
  const rules = [...new Set(active.map((alert) => alert.rule))];
  show(byId("alerts"),
    html("header", {}, html("h2", {}, t("Alerts firing now")), active.length && html("span", { class: "quiet" }, t("newest first"))),
    !active.length && html("p", { class: "quiet" }, t("None.")),
    rules.map((rule) => {
      const alerts = active.filter((alert) => alert.rule === rule).sort((a, b) => b.since.localeCompare(a.since));
      const shown = expanded.has(rule) ? alerts : alerts.slice(0, LISTED);
      const expand = () => {
        expanded.add(rule);
        showAlerts(active, choose);
      };
      return [
        html("h3", {}, RULES.get(rule) ?? sentence(rule.replaceAll("_", " ")), " ",
          html("span", { class: "quiet" }, `${alerts.length} · ${SEVERITIES.get(alerts[0].severity) ?? alerts[0].severity}`)),
        html("ul", {}, shown.map((alert) => html("li", {}, chip(alert, choose))),
          shown.length < alerts.length && html("li", {}, html("button", { class: "link", onclick: expand }, t("{n} more", { n: alerts.length - shown.length })))),
      ];
    }));
}
