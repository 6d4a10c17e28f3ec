// Draws what lies under and over the raster: the surround, graticule, coasts, borders, regions, sites, names and the chosen place.

import { latitude, longitude, multiples, roundStep } from "./format.js";
import { samePlace } from "./view.js";

const INK = "#1c2630";
const font = (weight, size) => `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;

// What lies beyond the domain is paler than the sea, so that the domain's edge is not read as a coast.
function drawSurround(context, camera) {
  const [[left, top], [right, bottom]] = [camera.toScreen(camera.left, camera.top), camera.toScreen(camera.right, camera.bottom)];
  context.fillStyle = "#e9ebed";
  context.fillRect(0, 0, camera.width, camera.height);
  context.clearRect(left, top, right - left, bottom - top);
}

// The lines go under the raster, and their labels over it.
export function drawGround(under, over, camera) {
  drawSurround(under, camera);
  const rough = (110 * 360) / camera.scale;
  const step = rough > 20 ? 30 * Math.ceil(rough / 45) : roundStep(rough);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const [first, last] = [camera.placeAt(0, 0), camera.placeAt(camera.width, camera.height)];
  under.fillStyle = "#ffffff88";
  Object.assign(over, { font: font(400, 10), fillStyle: "#46566a", strokeStyle: "#e4e7eacc", lineWidth: 3, lineJoin: "round" });
  const rule = (x, y, width, height, label, labelX, labelY) => {
    under.fillRect(x, y, width, height);
    over.strokeText(label, labelX, labelY);
    over.fillText(label, labelX, labelY);
  };
  for (const lon of multiples(step, Math.max(first.lon, -180), Math.min(last.lon, 180))) {
    const x = Math.round(camera.locate(0, lon)[0]);
    rule(x, 0, 1, camera.height, longitude(lon, decimals), x + 4, 13);
  }
  for (const lat of multiples(step, Math.max(last.lat, -85), Math.min(first.lat, 85))) {
    const y = Math.round(camera.locate(lat, 0)[1]);
    rule(0, y, camera.width, 1, y > 30 ? latitude(lat, decimals) : "", 5, y - 4);
  }
}

function traceOutlines(context, camera, places) {
  const [scale, [originX, originY]] = [camera.scale, camera.toScreen(0, 0)];
  const [[left, top], [right, bottom]] = [camera.fromScreen(0, 0), camera.fromScreen(camera.width, camera.height)];
  context.beginPath();
  for (const { rings, box } of places) {
    if (box.right < left || box.left > right || box.bottom < top || box.top > bottom) continue;
    for (const ring of rings) ring.forEach(([x, y], i) => context[i ? "lineTo" : "moveTo"](originX + x * scale, originY + y * scale));
  }
}

// A pale line under a dark one shows on any colour.
function strokeWithHalo(context, width, colour, halo) {
  context.lineJoin = "round";
  for (const [lineWidth, strokeStyle] of [[width * 2.2, halo], [width, colour]]) {
    Object.assign(context, { lineWidth, strokeStyle }).stroke();
  }
}

export function drawOutlines(context, camera, { coast = [], border = [] }) {
  traceOutlines(context, camera, coast);
  Object.assign(context, { lineJoin: "round", lineWidth: 0.8, strokeStyle: "#46566ac0" }).stroke();
  traceOutlines(context, camera, border);
  Object.assign(context, { lineWidth: 2.2, strokeStyle: "#ffffff78" }).stroke();
  context.setLineDash([5, 3]);
  Object.assign(context, { lineWidth: 1, strokeStyle: "#46566a" }).stroke();
  context.setLineDash([]);
}

// Returns the boxes in which a click means a place rather than a cell.
export function drawPlaces(context, camera, places, chosen, cellDegrees) {
  traceOutlines(context, camera, places);
  strokeWithHalo(context, 0.9, "#1c2630a0", "#ffffff78");
  traceOutlines(context, camera, places.filter((place) => samePlace(place, chosen)));
  if (chosen?.kind === "cell") {
    const [x, y] = camera.locate(chosen.lat, chosen.lon);
    const [right, top] = camera.locate(chosen.lat + cellDegrees / 2, chosen.lon + cellDegrees / 2);
    const [across, up] = [Math.max(right - x, 5), Math.max(y - top, 5)];
    context.rect(x - across, y - up, 2 * across, 2 * up);
  }
  strokeWithHalo(context, 2.2, INK, "#fff");

  const targets = [];
  for (const site of places.filter((place) => place.kind === "site")) {
    const [x, y] = camera.locate(site.lat, site.lon);
    context.beginPath();
    context.arc(x, y, samePlace(site, chosen) ? 6.5 : 4, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 1.8 });
    context.fill();
    context.stroke();
    targets.push({ place: site, left: x - 7, right: x + 7, top: y - 7, bottom: y + 7 });
  }
  // Names take what room there is: first the chosen place, then regions, then sites.
  const rank = (place) => (samePlace(place, chosen) ? 0 : place.kind === "region" ? 1 : 2);
  for (const place of places.toSorted((a, b) => rank(a) - rank(b))) drawName(context, camera, place, targets, rank(place) === 0);
  return targets;
}

function drawName(context, camera, place, targets, isChosen) {
  const [x, y] = camera.locate(place.lat, place.lon);
  const [isSite, room] = [place.kind === "site", (place.box.right - place.box.left) * camera.scale];
  if (x < 0 || y < 0 || x > camera.width || y > camera.height || (!isSite && !isChosen && room < 40)) return;
  context.font = isSite ? font(400, 10.5) : font(600, 11);
  const width = context.measureText(place.name).width + 10;
  if (!isSite && !isChosen && room < width * 0.9) return;
  const corners = isSite ? [[x + 9, y - 8], [x - 9 - width, y - 8]] : [[x - width / 2, y - 8], [x - width / 2, y - 24]];
  const box = corners
    .map(([left, top]) => ({ place, left, top, right: left + width, bottom: top + 16 }))
    .find((b) => targets.every((t) => b.right < t.left || b.left > t.right || b.bottom < t.top || b.top > t.bottom));
  if (!box) return;
  context.beginPath();
  context.roundRect(box.left, box.top, width, 16, 4);
  context.fillStyle = isChosen ? INK : "#ffffffe8";
  context.fill();
  Object.assign(context, { lineWidth: 0.6, strokeStyle: isChosen ? "#fff" : "#1c263040" }).stroke();
  context.fillStyle = isChosen ? "#fff" : INK;
  context.fillText(place.name, box.left + 5, box.top + 12);
  targets.push(box);
}
