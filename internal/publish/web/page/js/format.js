// Spells numbers, dates and places in the reader's language. Dates are YYYY-MM-DD, and always in UTC.

import { language, locale, t } from "./language.js";

const DAY_MS = 86400e3;

export const dayNumber = (date) => Date.parse(date) / DAY_MS;
export const dateOf = (day) => new Date(day * DAY_MS).toISOString().slice(0, 10);
export const addDays = (date, days) => dateOf(dayNumber(date) + days);

// The months are always in words, as 05/06 is another day to another reader.
const [SHORT_MONTH, MONTH] = ["short", "long"].map((month) => new Intl.DateTimeFormat(locale, { month, timeZone: "UTC" }));
export const shortMonth = (date) => SHORT_MONTH.format(Date.parse(date.slice(0, 7)));
const dayOfMonth = (date) => (language === "fr" && date.endsWith("-01") ? "1er" : Number(date.slice(8, 10)));
export const dayAndMonth = (date) => `${dayOfMonth(date)} ${shortMonth(date)}`;
export const shortDate = (date) => `${dayAndMonth(date)} ${date.slice(0, 4)}`;
export const longDate = (date) => t("{day} {month} {year}", { day: dayOfMonth(date), month: MONTH.format(Date.parse(date)), year: date.slice(0, 4) });

export function clock(hour) {
  const minutes = Math.round(hour * 60);
  return [Math.floor(minutes / 60), minutes % 60].map((n) => String(n).padStart(2, "0")).join(":");
}

const formats = new Map();

// Making a format is slow, and a table of regions asks for the same few again and again.
function spell(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat(locale, { signDisplay: "negative", ...options }));
  return known(value) ? formats.get(key).format(value).replace("-", "−") : "–";
}

const digits = (decimals) => ({ minimumFractionDigits: decimals, maximumFractionDigits: decimals });

export const known = (value) => typeof value === "number";
export const fixed = (value, decimals) => spell(value, digits(decimals));
export const signed = (value, decimals) => spell(value, { ...digits(decimals), signDisplay: "exceptZero" });
export const plain = (value) => spell(value, { maximumSignificantDigits: 6, useGrouping: false });
// An amount of land or people, which is not known to more than three digits.
export const rounded = (amount) => spell(Math.round(amount), { maximumSignificantDigits: 3, useGrouping: true });
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// Only nothing is 0%, and only everything 100%, but for shares that were rounded before they were added.
export function percent(share) {
  const whole = (value) => spell(value, { style: "percent" });
  if (share > 0 && share < 0.005) return `<${whole(0.01)}`;
  return share >= 0.995 && share < 0.999 ? `>${whole(0.99)}` : whole(share);
}

export const latitude = (lat, decimals = 2) => `${fixed(Math.abs(lat), decimals)}°${lat > 0 ? t("N") : lat < 0 ? t("S") : ""}`;
export const longitude = (lon, decimals = 2) => `${fixed(Math.abs(lon), decimals)}°${lon > 0 ? t("E") : lon < 0 ? t("W") : ""}`;
export const position = ({ lat, lon }) => `${latitude(lat)} ${longitude(lon)}`;

// Keeps a name in Arabic script from turning round the words and numbers beside it.
export const isolated = (name) => (/[\u0590-\u08ff]/.test(name) ? `\u2068${name}\u2069` : name);

// "A, B and C", or "A, B, C and 4 more".
export function some(names, most = 3) {
  const items = (names.length > most + 1 ? [...names.slice(0, most), t("{n} more", { n: names.length - most })] : names).map(isolated);
  return items.length > 1 ? t("{others} and {last}", { others: items.slice(0, -1).join(", "), last: items.at(-1) }) : items.join("");
}

// A step of 1, 2 or 5 times a power of ten that is no smaller than rough.
export function roundStep(rough) {
  const unit = 10 ** Math.floor(Math.log10(rough));
  return unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough * 0.999);
}

export function multiples(step, low, high) {
  const values = [];
  for (let i = Math.ceil(low / step - 1e-9); i * step <= high + step * 1e-9; i++) values.push(i * step);
  return values;
}
