// The sites, regions, coasts and borders, in world coordinates.

import { toWorld } from "./camera.js";

function boxAround(points) {
  const box = { left: 1, top: 1, right: 0, bottom: 0 };
  for (const [x, y] of points) {
    [box.left, box.right, box.top, box.bottom] = [Math.min(box.left, x), Math.max(box.right, x), Math.min(box.top, y), Math.max(box.bottom, y)];
  }
  return box;
}

function traced(lines) {
  const rings = lines.map((line) => line.map(([lon, lat]) => toWorld(lat, lon)));
  return { rings, box: boxAround(rings.flat()) };
}

export function readPlaces(geojson) {
  return geojson.features.map(({ properties, geometry }) => ({ ...properties, ...traced(geometry.type === "MultiPolygon" ? geometry.coordinates.flat() : []) }));
}

// Gives the lines of each kind: coast, and border unless the settings hide them.
export function readOutlines(geojson) {
  return Object.fromEntries(geojson.features.map(({ properties, geometry }) => [properties.kind, geometry.coordinates.map((line) => traced([line]))]));
}

function contains({ rings, box }, x, y) {
  if (x < box.left || x > box.right || y < box.top || y > box.bottom) return false;
  let inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [[x0, y0], [x1, y1]] = [ring[i - 1], ring[i]];
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    }
  }
  return inside;
}

export function regionAt(places, { lat, lon }) {
  const [x, y] = toWorld(lat, lon);
  return places.find((place) => contains(place, x, y));
}

// The centre of the cell that holds a point, or null outside the domain.
export function cellAt({ bounds, cell_degrees: step }, point) {
  const [lat, lon] = [point.lat, point.lon].map((degrees) => Number((Math.round(degrees / step) * step).toFixed(4)));
  return lat > bounds.south && lat < bounds.north && lon > bounds.west && lon < bounds.east ? { kind: "cell", lat, lon } : null;
}
