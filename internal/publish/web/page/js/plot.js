// The frame that all charts share: a title, a line of readings, axes, and lines that break at gaps.

import { html, svg } from "./dom.js";
import { known, multiples, plain, roundStep } from "./format.js";

const HEIGHT = 142; // as in detail.css
const MARGIN = { left: 24, right: 6, top: 8, bottom: 17 };

export const figure = (title, units, readout, body) =>
  html("figure", { class: "chart" }, html("h3", {}, title, " ", html("span", {}, units)), readout ?? html("p", { class: "readout" }), body);

export const absent = (title, reason) => figure(title, "", null, html("p", { class: "absent" }, reason));

export const reading = (label, value, colour) => html("span", {}, colour && html("i", { style: { color: colour } }), label, " ", html("b", {}, value));

export class Plot {
  // ticks are [x, label] pairs. The range of y is widened to round numbers.
  constructor(label, width, [firstX, lastX], ticks, [lowY, highY], hasRightAxis = false) {
    const step = roundStep((highY - lowY || 1) / 5);
    this.low = Math.floor(lowY / step + 1e-9) * step;
    this.high = Math.max(Math.ceil(highY / step - 1e-9) * step, this.low + step);
    const widest = Math.max(...multiples(step, this.low, this.high).map((value) => plain(value).length));
    [this.left, this.right, this.top, this.bottom] = [Math.max(MARGIN.left, 6 * widest + 5), width - (hasRightAxis ? MARGIN.left : MARGIN.right), MARGIN.top, HEIGHT - MARGIN.bottom];
    this.x = (x) => this.left + ((x - firstX) / (lastX - firstX)) * (this.right - this.left);
    this.y = (y) => this.bottom - ((y - this.low) / (this.high - this.low)) * (this.bottom - this.top);
    this.node = svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": label });
    for (const value of multiples(step, this.low, this.high)) {
      const y = Math.round(this.y(value)) + 0.5;
      this.add("line", { class: "grid", x1: this.left, x2: this.right, y1: y, y2: y });
      this.add("text", { x: this.left - 5, y: y + 3, "text-anchor": "end" }, plain(value));
    }
    for (const [x, text] of ticks) {
      this.add("line", { class: "grid", x1: this.x(x), x2: this.x(x), y1: this.top, y2: this.bottom + 3 });
      this.add("text", { x: Math.min(this.x(x), width - text.length * 3.2), y: HEIGHT - 3, "text-anchor": "middle" }, text);
    }
  }

  add(tag, properties, text) {
    return this.node.appendChild(svg(tag, properties, text));
  }

  #points(run, column) {
    return run.map((point) => `${this.x(point[0]).toFixed(1)},${this.y(point[column]).toFixed(1)}`);
  }

  // points are [x, y]. A point on its own shows as a dot.
  line(points, maxStep, stroke, width = 1.6) {
    const all = runs(points, maxStep);
    const trace = (some) => some.map((run) => `M${this.#points(run, 1).join("L")}h0`).join("");
    this.add("path", { class: "line", d: trace(all), stroke, "stroke-width": width });
    this.add("path", { class: "line", d: trace(all.filter((run) => run.length === 1)), stroke, "stroke-width": width + (points.length < 10 ? 4 : 1) });
  }

  // points are [x, low, high].
  band(points, maxStep, fill, opacity) {
    const d = runs(points, maxStep).map((run) => `M${[...this.#points(run, 1), ...this.#points(run, 2).reverse()].join("L")}Z`).join("");
    this.add("path", { d, fill, opacity });
  }

  // Bars that hang from the top on an axis of their own at the right, as rain does in a hydrograph. points are [x, y].
  // The top edge is drawn where there are values, which tells a day of none from a day unknown.
  hangingBars(points, colour) {
    const present = points.filter(([, y]) => known(y));
    const step = roundStep(Math.max(...present.map(([, y]) => y), 2) / 2);
    const depth = (y) => this.top + (y / (4 * step)) * (this.bottom - this.top);
    const bars = present.filter(([, y]) => y > 0).map(([x, y]) => `M${this.x(x).toFixed(1)},${this.top}V${depth(y).toFixed(1)}`);
    const edge = runs(present, 1).map((run) => `M${this.x(run[0][0] - 0.5).toFixed(1)},${this.top}H${this.x(run.at(-1)[0] + 0.5).toFixed(1)}`);
    this.add("path", { class: "bars", d: bars.join(""), stroke: colour, "stroke-width": Math.min(Math.max((this.x(1) - this.x(0)) * 0.9, 1), 8) });
    this.add("path", { d: edge.join(""), stroke: colour });
    for (const value of [0, step, 2 * step]) this.add("text", { x: this.right + 4, y: depth(value) + 3, style: { fill: colour } }, plain(value));
  }

  upright(x, kind) {
    return this.add("line", { class: kind, x1: this.x(x), x2: this.x(x), y1: this.top, y2: this.bottom });
  }
}

// Cuts points into runs in which nothing is missing, so that no line is drawn through a gap.
function runs(points, maxStep) {
  const all = [];
  let before = -Infinity;
  for (const point of points.filter((p) => p.every(known))) {
    if (point[0] - before > maxStep) all.push([]);
    all.at(-1).push(point);
    before = point[0];
  }
  return all;
}
