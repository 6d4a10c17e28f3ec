// Translates what the server says. It speaks English, and daily files keep their notes in it for good, so a sentence is
// recognised by its pattern. One that is not, such as an error from the system, is left as it is.

import { plain, shortDate } from "./format.js";
import { catalogue, fillIn, t } from "./language.js";

const DATE = /\d{4}-\d\d-\d\d/.source;
const NUMBER = /^-?\d+(\.\d+)?$/;

// The placeholders that hold a list, with what parts it. Their names, like {date}, may end in a digit.
const SEPARATORS = { changes: "; ", streams: ", " };
const kindOf = (placeholder) => placeholder.replace(/\d$/, "");

function patternOf(english) {
  const literal = (text) => text.replace(/[.*+?^$()|[\]\\]/g, "\\$&");
  return new RegExp(`^${literal(english).replace(/\{(\w+)\}/g, (_, name) => `(?<${name}>${kindOf(name) === "date" ? DATE : ".+?"})`)}$`);
}

// The pattern with the most words of its own is tried first.
const fixedLength = ([english]) => english.replace(/\{\w+\}/g, "").length;
const PATTERNS = Object.entries(catalogue?.server ?? {}).sort((a, b) => fixedLength(b) - fixedLength(a)).map(([english, text]) => [patternOf(english), text]);

function part(placeholder, text) {
  const [kind, separator] = [kindOf(placeholder), SEPARATORS[kindOf(placeholder)]];
  if (kind === "date") return shortDate(text);
  if (kind === "variable") return text;
  if (separator) return text.split(separator).map(told).join(separator);
  return NUMBER.test(text) ? plain(Number(text)) : told(text);
}

export function told(english) {
  for (const [pattern, text] of PATTERNS) {
    const found = pattern.exec(english);
    if (found) return fillIn(text, Object.fromEntries(Object.entries(found.groups ?? {}).map(([name, value]) => [name, part(name, value)])));
  }
  return english;
}

const INPUTS = new Map(Object.entries({
  lst: t("LST"), lst_error: t("LST error"), lst_all_sky: t("All-sky LST"), shortwave: t("Shortwave"), longwave: t("Longwave"),
  albedo: t("Albedo"), emissivity: t("Emissivity"), lai: "LAI", fvc: "FVC", fapar: "FAPAR", vegetation: t("Vegetation"),
  weather: t("Weather"), rain: t("Rain"), last_day: t("Last day"),
}));

// Names a product, or what a stale_input alert watches, which may be one satellite's share of a product.
export function inputName(name) {
  const [product, satellite] = name.split(" from ");
  const input = INPUTS.get(product) ?? product;
  return satellite ? t("{input} from {satellite}", { input, satellite }) : input;
}
