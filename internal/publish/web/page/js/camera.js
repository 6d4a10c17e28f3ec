// Web Mercator. World coordinates run from 0 to 1, east and south.

const RADIANS = Math.PI / 180;
const MAX_ZOOM = 12;
export const TILE_SIDE = 256;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const toWorld = (lat, lon) => [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan(clamp(lat, -85, 85) * RADIANS)) / (2 * Math.PI)];

export const fromWorld = (x, y) => ({ lat: Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS, lon: (x - 0.5) * 360 });

// Camera is the part of the world in a box of width by height pixels. Its centre stays in the domain.
export class Camera {
  x = 0.5;
  y = 0.5;
  zoom = 0;
  width = 1;
  height = 1;

  constructor(bounds) {
    [this.left, this.top] = toWorld(bounds.north, bounds.west);
    [this.right, this.bottom] = toWorld(bounds.south, bounds.east);
  }

  get scale() {
    return TILE_SIDE * 2 ** this.zoom;
  }

  toScreen(x, y) {
    return [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];
  }

  fromScreen(px, py) {
    return [this.x + (px - this.width / 2) / this.scale, this.y + (py - this.height / 2) / this.scale];
  }

  locate(lat, lon) {
    return this.toScreen(...toWorld(lat, lon));
  }

  placeAt(px, py) {
    return fromWorld(...this.fromScreen(px, py));
  }

  moveTo(x, y, zoom = this.zoom) {
    this.x = clamp(x, this.left, this.right);
    this.y = clamp(y, this.top, this.bottom);
    this.zoom = clamp(zoom, 0, MAX_ZOOM);
  }

  pan(dx, dy) {
    this.moveTo(this.x - dx / this.scale, this.y - dy / this.scale);
  }

  // Zooms so that what is under a pixel stays there.
  zoomBy(steps, px = this.width / 2, py = this.height / 2) {
    const anchor = this.fromScreen(px, py);
    this.moveTo(this.x, this.y, this.zoom + steps);
    const [nowX, nowY] = this.toScreen(...anchor);
    this.pan(px - nowX, py - nowY);
  }

  // The whole disk is fitted without its polar ends, which Mercator blows up and the satellite hardly sees.
  fit() {
    const isDisk = this.bottom - this.top > 0.45;
    const [top, bottom] = isDisk ? [Math.max(this.top, toWorld(66, 0)[1]), Math.min(this.bottom, toWorld(-48, 0)[1])] : [this.top, this.bottom];
    const scale = Math.min(this.width / (this.right - this.left), this.height / (bottom - top));
    this.moveTo((this.left + this.right) / 2, (top + bottom) / 2, Math.log2(scale / TILE_SIDE));
  }
}
