// The reader's language. English is written in the code, and is the key to the others in lang/, of which only one is loaded.
// language_test.go finds each key by the quotes that follow the call, so a key is always spelt out there.

// Each has its own name for itself, and the locale of its numbers and dates. Africa writes Portuguese as Portugal does.
export const LANGUAGES = { en: ["English", "en"], fr: ["Français", "fr"], pt: ["Português", "pt-PT"] };
const STORED_AS = "etd.language";
const RETRY_MS = 3e3;

const spoken = (tags) => tags.map((tag) => tag?.toLowerCase().split(/[-_]/)[0]).find((code) => Object.hasOwn(LANGUAGES, code));

// A browser may forbid storage, and then only the address remembers.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export const remember = (code) => withStorage((storage) => storage.setItem(STORED_AS, code));

// What somebody chose, in the address or on an earlier visit. It is undefined while the browser's own setting decides.
export const chosenLanguage = spoken([new URLSearchParams(location.search).get("lang"), withStorage((storage) => storage.getItem(STORED_AS))]);
export const language = chosenLanguage ?? spoken(navigator.languages) ?? "en";
export const locale = LANGUAGES[language][1];

async function loadCatalogue() {
  for (;;) {
    try {
      const response = await fetch(new URL(`lang/${language}.json`, location.origin + location.pathname));
      if (response.ok) return await response.json();
    } catch {
      // The line is down, and nothing else would load either.
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}

// page has the page's own words, and server those that come in the API's answers.
export const catalogue = language === "en" ? null : await loadCatalogue();

export const fillIn = (text, values) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);

// Translates, and puts values in place of their {names}.
export function t(english, values = {}) {
  const text = catalogue ? catalogue.page[english] : english;
  if (!text) console.warn(`lang/${language}.json lacks "${english}"`);
  return fillIn(text ?? english, values);
}

const plurals = new Intl.PluralRules(locale);

// The same for a text that depends on a count, {n}.
export const tn = (n, one, other, values = {}) => t(plurals.select(n) === "one" ? one : other, { ...values, n: n.toLocaleString(locale) });
