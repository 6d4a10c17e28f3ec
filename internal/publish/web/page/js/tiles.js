// Loads the tiles of one variable on one day, and draws them.

import { TILE_SIDE, clamp } from "./camera.js";

const KEPT = 200;

export class Tiles {
  #images = new Map(); // by address, the least recently used first
  #layer = null;
  #onLoad;

  constructor(onLoad) {
    this.#onLoad = onLoad;
  }

  // layer is {variable, date, edition}, or null for none.
  set layer(layer) {
    this.#layer = layer;
  }

  #address(z, x, y) {
    const { variable, date, edition } = this.#layer;
    return `tiles/${encodeURIComponent(variable)}/${date}/${z}/${x}/${y}.png?edition=${edition}`;
  }

  #visible(camera) {
    const z = Math.round(camera.zoom);
    const n = 2 ** z;
    const [left, top] = camera.fromScreen(0, 0);
    const [right, bottom] = camera.fromScreen(camera.width, camera.height);
    const index = (world) => clamp(Math.floor(world * n), 0, n - 1);
    const tiles = [];
    for (let y = index(Math.max(top, camera.top)); y <= index(Math.min(bottom, camera.bottom)); y++) {
      for (let x = index(Math.max(left, camera.left)); x <= index(Math.min(right, camera.right)); x++) {
        tiles.push({ z, x, y, address: this.#address(z, x, y) });
      }
    }
    return tiles;
  }

  // Asks for the tiles in view, gives up those that no longer are, and tells how the loading stands.
  request(camera) {
    const wanted = new Set(this.#layer ? this.#visible(camera).map((tile) => tile.address) : []);
    for (const [address, image] of this.#images) {
      if (!wanted.has(address) && (!image.naturalWidth || this.#images.size > KEPT)) {
        image.removeAttribute("src");
        this.#images.delete(address);
      }
    }
    const images = [...wanted].map((address) => {
      const image = this.#images.get(address) ?? Object.assign(new Image(), { onload: this.#onLoad, onerror: this.#onLoad, src: address });
      this.#images.delete(address);
      this.#images.set(address, image);
      return image;
    });
    return { loading: images.some((image) => !image.complete), failed: images.some((image) => image.complete && !image.naturalWidth) };
  }

  forgetFailures() {
    for (const [address, image] of this.#images) if (image.complete && !image.naturalWidth) this.#images.delete(address);
  }

  draw(context, camera, pixelRatio) {
    if (!this.#layer) return;
    context.imageSmoothingEnabled = false; // a blend of two colours would be a value that no cell has
    for (const { z, x, y } of this.#visible(camera)) {
      // Whole device pixels leave no seams.
      const corner = (dx, dy) => camera.toScreen((x + dx) / 2 ** z, (y + dy) / 2 ** z).map((p) => Math.round(p * pixelRatio) / pixelRatio);
      const [[left, top], [right, bottom]] = [corner(0, 0), corner(1, 1)];
      // Until a tile comes, a part of a coarser one stands in.
      for (let up = 0; up <= z; up++) {
        const image = this.#images.get(this.#address(z - up, x >> up, y >> up));
        if (!image?.complete || !image.naturalWidth) continue;
        const side = TILE_SIDE / 2 ** up;
        context.drawImage(image, (x % 2 ** up) * side, (y % 2 ** up) * side, side, side, left, top, right - left, bottom - top);
        break;
      }
    }
  }
}
