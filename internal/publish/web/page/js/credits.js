// Whose data the day was made from. The providers' own lines are not translated, as their licences give the wording.

import { byId, html, show } from "./dom.js";
import { t } from "./language.js";

export function showCredits(day) {
  const [first, ...others] = day?.credits ?? [];
  const outlines = t("Outlines: Natural Earth");
  show(byId("credit"), day?.simulated ? `${t("Simulated data")} · ` : first && [html("span", { lang: "en" }, first), " · "], outlines);
  show(byId("credits"), day && !day.simulated && others.length && [
    html("h2", {}, t("Data credits")),
    [first, ...others].map((line) => html("p", { lang: "en" }, line)),
  ]);
}
