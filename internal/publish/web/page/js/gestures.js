// Turns mouse, touch and keys on the map into pan(dx, dy), zoom(steps, x, y), pick(x, y), hover(x, y) and leave().

const CLICK_SLACK = 5; // pixels that a pointer may move and still be a click
const KEY_STEP = 80;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export function listenForGestures(node, on) {
  const pointers = new Map();
  let travelled = 0;
  const at = (event) => {
    const box = node.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  node.onpointerdown = (event) => {
    if (event.button !== 0) return;
    node.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, at(event));
  };
  node.onpointermove = (event) => {
    const [[x, y], before] = [at(event), pointers.get(event.pointerId)];
    if (!before) return on.hover(x, y);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    pointers.set(event.pointerId, [x, y]);
    travelled += Math.hypot(x - before[0], y - before[1]);
    if (travelled <= CLICK_SLACK) return;
    node.classList.add("dragging");
    on.pan((x - before[0]) / pointers.size, (y - before[1]) / pointers.size);
    if (other) {
      const spread = ([px, py]) => Math.max(Math.hypot(px - other[0], py - other[1]), 1);
      on.zoom(Math.log2(spread([x, y]) / spread(before)), (x + other[0]) / 2, (y + other[1]) / 2);
    }
  };
  node.onpointerup = node.onpointercancel = (event) => {
    if (pointers.delete(event.pointerId) && event.type === "pointerup" && travelled <= CLICK_SLACK) on.pick(...at(event));
    node.classList.remove("dragging");
  };
  node.onpointerleave = on.leave;
  node.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    on.zoom(Math.max(-1, Math.min(1, -pixels / (event.ctrlKey ? 80 : 250))), ...at(event));
  }, { passive: false });

  node.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) on.pan(...ARROWS[event.key].map((sign) => sign * (event.shiftKey ? KEY_STEP / 10 : KEY_STEP)));
    else if (event.key === "+" || event.key === "=") on.zoom(1);
    else if (event.key === "-") on.zoom(-1);
    else if (event.key === "Enter" || event.key === " ") on.pick(node.clientWidth / 2, node.clientHeight / 2);
    else return;
    event.preventDefault();
  };
}
