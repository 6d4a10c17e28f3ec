// The choice of variable, and the legend of the chosen one.

import { byId, html, show, tabs } from "./dom.js";
import { multiples, plain, roundStep, sentence } from "./format.js";
import { t } from "./language.js";
import { told } from "./told.js";

const SHORTCUTS = [["esi_4w", t("Drought")], ["esi_change_2w", t("Drying")], ["et", t("ET")], ["dryness_index", t("Dryness")]];

const GROUPS = [
  [t("Drought"), /^(esi_|rci|drought_class|dryness_index|fpet)/],
  [t("Evapotranspiration"), /^(et|et0|et_spread|transpiration|evaporation)$/],
  [t("Temperature and energy"), /^(lst_.*|ati|rn|g)$/],
  [t("Single models"), /^(et|stress|transpiration|evaporation)_/],
  [t("Other"), /./],
];

// A long name may end with a remark in brackets on how to read the values, which is no part of the title.
function nameOf({ long_name: english }) {
  const [, title, remark] = / \((negative|-1).*\)$/.test(english) ? told(english).match(/^(.*) \((.*)\)$/) : [null, told(english)];
  return { title: sentence(title), remark };
}

// Black or white, whichever reads better on a colour.
export function inkOn(colour) {
  const [r, g, b] = [1, 3, 5].map((i) => (parseInt(colour.slice(i, i + 2), 16) / 255) ** 2.2);
  return 0.2126 * r + 0.7152 * g + 0.0722 * b > 0.19 ? "#10161c" : "#fff";
}

let listed;

export function showVariables(variables, current, choose) {
  const offered = SHORTCUTS.filter(([name]) => variables.some((v) => v.name === name));
  show(byId("shortcuts"), tabs(offered, current, choose));
  const [select, names] = [byId("variable"), variables.map((v) => v.name).join()];
  if (names !== listed) { // rebuilding would close the list under the visitor's hand
    listed = names;
    show(select, GROUPS.map((group) => {
      const members = variables.filter((v) => GROUPS.find(([, pattern]) => pattern.test(v.name)) === group);
      return members.length && html("optgroup", { label: group[0] }, members.map((v) => html("option", { value: v.name }, `${nameOf(v).title} · ${v.name}`)));
    }));
  }
  select.value = current;
  select.onchange = () => choose(select.value);
}

function mark(share, label) {
  const shift = share === 0 ? 0 : share === 1 ? -100 : -50;
  return html("span", { style: { left: `${share * 100}%`, transform: `translateX(${shift}%)` } }, label);
}

function classed({ colours, breaks, labels }) {
  const whole = breaks.every(Number.isInteger); // then the labels say it all
  return [
    html("div", { class: "ramp" }, colours.map((colour, i) => html("span", { style: { background: colour, color: inkOn(colour) } }, labels && told(labels[i])))),
    !(labels && whole) && html("div", { class: "marks" }, breaks.map((value, i) => mark((i + 1) / colours.length, plain(value)))),
  ];
}

function continuous({ colours, low, high }) {
  const label = (value) => plain(value) + (value === high && high !== 1 ? "+" : "");
  return [
    html("div", { class: "ramp", style: { background: `linear-gradient(to right, ${colours.join()})` } }),
    html("div", { class: "marks" }, multiples(roundStep((high - low) / 6), low, high).map((value) => mark((value - low) / (high - low), label(value)))),
  ];
}

export function showLegend(variable) {
  byId("legend").hidden = !variable;
  if (!variable) return;
  const { legend } = variable;
  const { title, remark } = nameOf(variable);
  show(byId("legend"),
    html("figcaption", {}, html("b", {}, title), " ", [told(legend.caption), !legend.breaks && remark].filter(Boolean).join("; ")),
    html("div", {}, legend.breaks ? classed(legend) : continuous(legend)),
    html("ul", { class: "keys" }, legend.gaps.map((gap) => html("li", {}, html("i", { class: `swatch ${gap.kind}` }), told(gap.label)))));
}
