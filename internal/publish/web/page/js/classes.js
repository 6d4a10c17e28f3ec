// The drought classes D0 to D4, by their level.

import { html } from "./dom.js";
import { t } from "./language.js";
import { inkOn } from "./legend.js";

export const CLASSES = [t("Abnormally dry"), t("Moderate drought"), t("Severe drought"), t("Extreme drought"), t("Exceptional drought")];

// Begins with the colour of no drought, so that a level's is at level + 1.
export const classColours = (day) => day.variables.find((v) => v.name === "drought_class")?.legend.colours ?? [];

// A class's badge, or another sign where there is no drought or no class.
export function grade(level, colours, otherwise) {
  const colour = level >= 0 && colours[level + 1];
  return html("span", { class: "grade", style: colour ? { background: colour, color: inkOn(colour) } : {}, title: CLASSES[level] }, colour ? `D${level}` : otherwise);
}
