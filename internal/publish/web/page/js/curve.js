// The chart of a cell's surface temperature through one day: what its values were made from.

import { html, svg } from "./dom.js";
import { clock, dayAndMonth, fixed, known } from "./format.js";
import { t } from "./language.js";
import { Plot, absent, figure, reading } from "./plot.js";

const [HEAT, COOL, INK] = ["#c2410c", "#1d6fae", "#1c2630"];
const HOURS = [0, 6, 12, 18, 24].map((hour) => [hour, `${hour}h`]);

export function curveChart(curve, width, isLand) {
  const title = t("LST on {date}", { date: dayAndMonth(curve.date) });
  if (!curve.available) {
    return absent(title, isLand ? t("This day's images are no longer kept. Only sites keep their curves for good.") : t("No image shows land here."));
  }
  const { samples, minimum, maximum, morning } = curve;
  const seen = samples.map((s) => s.lst).filter(known);
  if (!seen.length) return absent(title, t("Cloud hid the surface in every image of this day."));
  const step = samples[1].hour - samples[0].hour;
  const plot = new Plot(t("{title}, by local solar time", { title }), width, [0, 24], HOURS, [Math.min(...seen) - 4, Math.max(...seen) + 4]);

  const cloud = samples.filter((s) => s.state === "cloud").map(({ hour }) => {
    const [from, to] = [plot.x(Math.max(0, hour - step / 2)), plot.x(Math.min(24, hour + step / 2))];
    return `M${from},${plot.top}H${to}V${plot.bottom}H${from}Z`;
  });
  plot.add("path", { d: cloud.join(""), fill: "#8d939b", opacity: 0.22 });
  for (const { hour } of morning.filter((m) => known(m.hour))) plot.upright(hour, "guide");
  plot.line(samples.map((s) => [s.hour, s.state === "clear" ? s.lst : null]), step * 1.5, HEAT);

  const mark = ({ hour, lst }, fill, hint) => known(lst) &&
    plot.add("circle", { cx: plot.x(hour), cy: plot.y(lst), r: 3.2, fill, stroke: "#fff" })
      .append(svg("title", {}, t("{what}: {degrees} °C at {time}", { what: hint, degrees: fixed(lst, 1), time: clock(hour) })));
  const note = ({ hour, lst }, text, dx, dy, anchor) => known(lst) &&
    plot.add("text", { class: "note", x: plot.x(hour) + dx, y: plot.y(lst) + dy, "text-anchor": anchor }, text);
  for (const sample of samples.filter((s) => s.state === "screened")) mark(sample, "#b5b9be", t("Dropped as cloud or a spike"));
  morning.forEach((m, i) => mark(m, INK, t("Morning time {n}", { n: i + 1 })));
  mark(minimum, COOL, "Tmin");
  mark(maximum, HEAT, "Tmax");
  note(minimum, "Tmin", 0, 13, "middle");
  note(maximum, "Tmax", 3, -6, "start");
  note(morning[0], "t1", 6, 6, "start");
  note(morning[1], "t2", -6, 0, "end");
  if (cloud.length) plot.add("text", { x: plot.right - 2, y: plot.top + 10, "text-anchor": "end" }, t("grey: cloud"));

  const value = (v, unit) => (known(v) ? fixed(v, 1) + unit : t("hidden"));
  return figure(title, t("°C, by solar time"),
    html("p", { class: "readout" }, reading("Tmin", value(minimum.lst, "")), reading("Tmax", value(maximum.lst, "")), reading(t("t1 to t2"), value(curve.rise, " K"))), plot.node);
}
