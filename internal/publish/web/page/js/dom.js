// Builds elements. Text only ever enters the page as text nodes, so a name cannot become markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(3).filter((child) => child);

function fill(node, properties, children) {
  for (const [name, value] of Object.entries(properties)) {
    if (name === "style") Object.assign(node.style, value);
    else if (name.startsWith("on")) node[name] = value;
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

export const html = (tag, properties = {}, ...children) => fill(document.createElement(tag), properties, children);

export const svg = (tag, properties = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), properties, children);

// The server's messages put commands between backticks.
export const prose = (text) => text.split("`").map((part, i) => (i % 2 ? html("code", {}, part) : part));

export const icon = (path) => svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: path }));

// Replaces a node's content. The keyboard's focus moves to the new control with the same data-key.
export function show(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement.dataset.key;
  node.replaceChildren(...present(children));
  if (focused) [...node.querySelectorAll("[data-key]")].find((n) => n.dataset.key === focused)?.focus({ preventScroll: true });
}

// A row of buttons of which one is pressed. choices are [value, label] pairs.
export const tabs = (choices, current, choose) =>
  choices.map(([value, label]) =>
    html("button", { "aria-pressed": String(value === current), "data-key": value, onclick: () => choose(value) }, label));
