// What became of each product's slots on one UTC date, and which files were rejected.

import { get, newestOnly } from "./api.js";
import { byId, html, icon, show } from "./dom.js";
import { addDays, clock, shortDate } from "./format.js";
import { t, tn } from "./language.js";
import { inputName } from "./told.js";

const FATES = { on_time: t("On time"), late: t("Late"), rejected: t("Rejected"), missing: t("Missing"), due: t("Due") };

const load = newestOnly((error) => show(byId("arrivals"), html("p", { class: "quiet" }, t("Incoming data is not known: {cause}.", { cause: error.message }))));
let steppedTo = null;

function row({ product, step_minutes: step, slots }) {
  const tally = Object.keys(FATES).map((fate) => [slots.filter((s) => s === fate).length, FATES[fate]]).filter(([n]) => n);
  const name = inputName(product);
  return html("div", { class: "product" }, name,
    html("div", { class: "slots", role: "img", "aria-label": tally.map((part) => part.join(" ")).join(", ") },
      slots.map((fate, i) => html("i", { class: fate, title: `${name} ${clock((i * step) / 60)} UTC: ${FATES[fate]}` }))));
}

function rejections(status) {
  const open = byId("arrivals").querySelector("details")?.open;
  return status.rejected_files && html("details", { open: open && "" },
    html("summary", { "data-key": "rejected" }, tn(status.rejected_files, "{n} rejected file", "{n} rejected files")),
    html("ul", {}, status.rejected.map(({ path, reason }) => html("li", {}, path.split("/").at(-1), html("div", { class: "quiet", lang: "en" }, reason)))));
}

// Starts at the date of the newest temperatures. The demo's clock runs past its files, so there it is the last day.
export function showArrivals(status) {
  const today = status.updated.slice(0, 10);
  const newest = status.inputs.find((input) => input.product === "lst")?.newest.slice(0, 10);
  const date = steppedTo ?? (status.simulated ? status.last_day : newest ?? today);
  const step = (days, label, path) => html("button", {
    "aria-label": label, title: label, "data-key": label, disabled: days > 0 && date >= today && "",
    onclick() {
      steppedTo = addDays(date, days);
      showArrivals(status);
    },
  }, icon(path));
  load(async (signal) => {
    const { products } = await get("arrivals", { date }, signal);
    show(byId("arrivals"),
      html("header", {}, html("h2", {}, t("Incoming data")),
        html("div", { class: "stepper" }, step(-1, t("Arrivals of the day before"), "M10 3 5 8l5 5"), shortDate(date), step(1, t("Arrivals of the day after"), "m6 3 5 5-5 5"))),
      products.map(row),
      html("div", { class: "product" }, html("span", { class: "hours" }, "UTC"), html("div", { class: "hours" }, ["00", "06", "12", "18", "24"].map((hour) => html("span", {}, hour)))),
      html("ul", { class: "keys" }, Object.entries(FATES).map(([fate, label]) => html("li", {}, html("i", { class: `swatch ${fate}` }), label))),
      rejections(status));
  });
}
