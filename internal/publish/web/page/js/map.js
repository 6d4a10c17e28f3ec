// The map: three canvases that follow one camera.

import { Camera, fromWorld, toWorld } from "./camera.js";
import { byId } from "./dom.js";
import { position } from "./format.js";
import { listenForGestures } from "./gestures.js";
import { drawGround, drawOutlines, drawPlaces } from "./overlay.js";
import { cellAt, regionAt } from "./places.js";
import { Tiles } from "./tiles.js";

export class MapView {
  #node = byId("map");
  #tiles = new Tiles(() => this.#redraw());
  #archive;
  #camera;
  #on;
  #places = [];
  #outlines = {};
  #chosen = null;
  #targets = [];
  #fitted;
  #layerKey;
  #holding = false; // the raster of the layer before is kept, so that stepping through days does not flicker
  #frame = 0;

  // on has move(camera or null), pick(place) and fail(whether tiles are missing).
  constructor(archive, start, on) {
    [this.#archive, this.#camera, this.#on, this.#fitted] = [archive, new Camera(archive.bounds), on, !start];
    if (start) this.#camera.moveTo(...toWorld(start.lat, start.lon), start.zoom);
    const gestures = {
      pan: (dx, dy) => this.#move(() => this.#camera.pan(dx, dy)),
      zoom: (steps, x, y) => this.#move(() => this.#camera.zoomBy(steps, x, y)),
      pick: (x, y) => this.#pick(x, y),
      hover: (x, y) => this.#hover(x, y),
      leave: () => (byId("pointer").textContent = ""),
    };
    listenForGestures(this.#node, gestures);
    byId("zoom-in").onclick = () => gestures.zoom(1);
    byId("zoom-out").onclick = () => gestures.zoom(-1);
    byId("zoom-fit").onclick = () => this.#move(() => this.#camera.fit(), true);
    new ResizeObserver(() => this.#resize()).observe(this.#node);
  }

  setLayer(layer) {
    const key = JSON.stringify(layer);
    this.#holding ||= key !== this.#layerKey;
    [this.#layerKey, this.#tiles.layer] = [key, layer];
    this.#tiles.forgetFailures();
    this.#redraw();
  }

  setPlaces(places, chosen) {
    [this.#places, this.#chosen] = [places, chosen];
    this.#redraw();
  }

  setOutlines(outlines) {
    this.#outlines = outlines;
    this.#redraw();
  }

  // Brings a place into view, and comes closer if it is a region too small to see.
  reveal({ lat, lon, box }) {
    const camera = this.#camera;
    const [x, y] = camera.locate(lat, lon);
    const side = Math.max(box.right - box.left, box.bottom - box.top) * camera.scale;
    const closer = side > 0 && side < 24 ? Math.log2(120 / side) : 0;
    if (closer || x < 0 || y < 0 || x > camera.width || y > camera.height) {
      this.#move(() => camera.moveTo(...toWorld(lat, lon), camera.zoom + closer));
    }
  }

  #move(change, fitted = false) {
    change();
    [this.#fitted, this.#holding] = [fitted, false];
    this.#on.move(fitted ? null : { ...fromWorld(this.#camera.x, this.#camera.y), zoom: this.#camera.zoom });
    this.#redraw();
  }

  #resize() {
    Object.assign(this.#camera, { width: Math.max(this.#node.clientWidth, 1), height: Math.max(this.#node.clientHeight, 1) });
    if (this.#fitted) this.#camera.fit();
    this.#holding = false;
    this.#draw();
  }

  #targetAt(x, y) {
    return this.#targets.find((t) => x >= t.left && x <= t.right && y >= t.top && y <= t.bottom)?.place;
  }

  #pick(x, y) {
    const target = this.#targetAt(x, y);
    this.#on.pick(target ? { kind: target.kind, name: target.name } : cellAt(this.#archive, this.#camera.placeAt(x, y)));
  }

  #hover(x, y) {
    const [target, cell] = [this.#targetAt(x, y), cellAt(this.#archive, this.#camera.placeAt(x, y))];
    this.#node.style.cursor = target ? "pointer" : "";
    const parts = target ? [target.name] : cell ? [regionAt(this.#places, cell)?.name, position(cell)] : [];
    byId("pointer").textContent = parts.filter(Boolean).join(" · ");
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #blank(name) {
    const canvas = this.#node.querySelector(name);
    canvas.width = Math.round(this.#camera.width * devicePixelRatio);
    canvas.height = Math.round(this.#camera.height * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }

  #draw() {
    const { loading, failed } = this.#tiles.request(this.#camera);
    this.#holding &&= loading;
    if (!this.#holding) this.#tiles.draw(this.#blank(".raster"), this.#camera, devicePixelRatio);
    this.#node.setAttribute("aria-busy", this.#holding);
    this.#on.fail(failed);
    const over = this.#blank(".over");
    drawOutlines(over, this.#camera, this.#outlines);
    drawGround(this.#blank(".under"), over, this.#camera);
    this.#targets = drawPlaces(over, this.#camera, this.#places, this.#chosen, this.#archive.cell_degrees);
  }
}
