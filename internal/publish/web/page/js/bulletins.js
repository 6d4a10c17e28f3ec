// The bulletins that have been issued, whichever day the map shows.

import { get, newestOnly } from "./api.js";
import { byId, html, show } from "./dom.js";
import { longDate } from "./format.js";
import { LANGUAGES, language, t } from "./language.js";

const LISTED = 1;
const FRESH_MS = 300e3; // years of them are too much to ask for at every look at the status
const node = byId("bulletins");
const header = () => html("header", {}, html("h2", {}, t("Bulletins")));
const load = newestOnly((error) => show(node, header(), html("p", { class: "quiet" }, t("The bulletins cannot be listed: {cause}.", { cause: error.message }))));
let expanded = false;
let listedAt = -Infinity;

// A centre may not issue the reader's language. Then another is offered, and named.
function entry({ date, headline, html: pages, pdf }) {
  const code = language in pages ? language : Object.keys(pages)[0];
  const link = (href, label, text) => html("a", { href, hreflang: code, "data-key": href, "aria-label": label }, text);
  return html("li", {},
    html("span", {}, link(pages[code], t("Bulletin of {date}", { date: longDate(date) }), longDate(date)),
      code !== language && html("span", { class: "quiet", lang: code }, ` · ${LANGUAGES[code]?.[0] ?? code}`)),
    pdf[code] && link(pdf[code], t("Bulletin of {date}, as PDF", { date: longDate(date) }), "PDF"),
    html("p", { lang: code }, headline[code]));
}

function list(bulletins) {
  const toggle = () => {
    expanded = !expanded;
    list(bulletins);
  };
  show(node, bulletins.length && [
    header(),
    html("ol", {}, bulletins.slice(0, expanded ? bulletins.length : LISTED).map(entry)),
    bulletins.length > LISTED && html("button", { class: "link", "data-key": "all", onclick: toggle }, expanded ? t("Show fewer") : t("Show all {n}", { n: bulletins.length })),
  ]);
}

export function showBulletins() {
  if (performance.now() - listedAt < FRESH_MS) return;
  load(async (signal) => {
    list((await get("bulletins", {}, signal)).bulletins);
    listedAt = performance.now();
  });
}
