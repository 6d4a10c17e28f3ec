// Spells numbers, dates and places. Dates are YYYY-MM-DD, and always in UTC.

const DAY_MS = 86400e3;
const MONTHS = "January February March April May June July August September October November December".split(" ");

export const dayNumber = (date) => Date.parse(date) / DAY_MS;
export const dateOf = (day) => new Date(day * DAY_MS).toISOString().slice(0, 10);
export const addDays = (date, days) => dateOf(dayNumber(date) + days);

const month = (date) => MONTHS[date.slice(5, 7) - 1];
export const shortMonth = (date) => month(date).slice(0, 3);
export const dayAndMonth = (date) => `${Number(date.slice(8, 10))} ${shortMonth(date)}`;
export const shortDate = (date) => `${dayAndMonth(date)} ${date.slice(0, 4)}`;
export const longDate = (date) => `${Number(date.slice(8, 10))} ${month(date)} ${date.slice(0, 4)}`;

export function clock(hour) {
  const minutes = Math.round(hour * 60);
  return [Math.floor(minutes / 60), minutes % 60].map((n) => String(n).padStart(2, "0")).join(":");
}

export const known = (value) => typeof value === "number";
export const fixed = (value, decimals) => (known(value) ? value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace("-", "−") : "–");
export const signed = (value, decimals) => (known(value) && Number(value.toFixed(decimals)) > 0 ? "+" : "") + fixed(value, decimals);
export const plain = (value) => String(Number(value.toPrecision(6))).replace("-", "−");
export const percent = (share) => `${Math.round(share * 100)}%`;
export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const latitude = (lat, decimals = 2) => `${Math.abs(lat).toFixed(decimals)}°${lat > 0 ? "N" : lat < 0 ? "S" : ""}`;
export const longitude = (lon, decimals = 2) => `${Math.abs(lon).toFixed(decimals)}°${lon > 0 ? "E" : lon < 0 ? "W" : ""}`;
export const position = ({ lat, lon }) => `${latitude(lat)} ${longitude(lon)}`;

// "A, B and C", or "A, B, C and 4 more".
export function some(names, most = 3) {
  const items = names.length > most + 1 ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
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
