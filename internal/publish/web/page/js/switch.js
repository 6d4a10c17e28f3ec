// Puts index.html into the reader's language, and offers the others.

import { byId, html, prose, show } from "./dom.js";
import { LANGUAGES, language, remember, t } from "./language.js";
import { addressOf } from "./view.js";

function translate(element) {
  for (const name of ["aria-label", "title"]) {
    if (element.hasAttribute(name)) element.setAttribute(name, t(element.getAttribute(name)));
  }
  for (const child of [...element.childNodes]) {
    if (child.translate) translate(child);
    else if (child instanceof Text && child.data.trim()) child.replaceWith(...prose(t(child.data)));
  }
}

// The whole view is in the address, so loading that again in another language loses nothing.
export function showLanguage(view) {
  document.documentElement.lang = language;
  translate(document.body);
  show(byId("languages"), Object.entries(LANGUAGES).map(([code, [name]]) => html("button", {
    lang: code, title: name, "aria-label": name, "aria-pressed": String(code === language),
    onclick() {
      remember(code);
      location.replace(addressOf({ ...view, language: code }));
    },
  }, code.toUpperCase())));
}
