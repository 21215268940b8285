// The widget's words, in the language of the page around it.
/** @import { Options, Strings } from "./public.d.ts" */
import { english } from "./words/en.js";

// Spelled out, so that a bundler finds them.
/** @type {Record<string, () => Promise<{ default: Strings }>>} */
const TRANSLATIONS = {
  es: () => import("./words/es.js"),
  fr: () => import("./words/fr.js"),
  de: () => import("./words/de.js"),
  pt: () => import("./words/pt.js"),
  ru: () => import("./words/ru.js"),
  ar: () => import("./words/ar.js"),
  hi: () => import("./words/hi.js"),
  ja: () => import("./words/ja.js"),
  ko: () => import("./words/ko.js"),
  zh: () => import("./words/zh.js"),
};

/** Fires "change" when the words may have changed. */
export const language = new EventTarget();

/** @type {Pick<Options, "locale" | "strings">} */
const chosenWords = {};
/** @type {Map<string, Strings>} */
const translations = new Map();
/** @type {MutationObserver | undefined} */
let langWatcher;

const announceWords = () => language.dispatchEvent(new Event("change"));

/** @param {Options} options */
export function setWords(options) {
  const before = JSON.stringify(chosenWords);
  if ("locale" in options) chosenWords.locale = options.locale;
  if ("strings" in options) chosenWords.strings = options.strings;
  if (JSON.stringify(chosenWords) !== before) announceWords();
}

/** A promise only while a translation is loading. @param {Element} element @returns {Words | Promise<Words>} */
export function wordsFor(element) {
  if (!langWatcher) {
    langWatcher = new MutationObserver(announceWords);
    langWatcher.observe(document, { subtree: true, attributeFilter: ["lang"] });
  }
  const locale = toLocale(chosenWords.locale || nearestLang(element));
  const { language } = locale;
  if (!Object.hasOwn(TRANSLATIONS, language) || translations.has(language)) return new Words(locale);
  return TRANSLATIONS[language]()
    .then((module) => translations.set(language, module.default))
    .catch((error) => console.warn("chat-reactions: cannot load its words.", error))
    .then(() => new Words(locale));
}

/** @param {Element} element @returns {string} */
function nearestLang(element) {
  const root = element.getRootNode();
  const own = element.closest("[lang]")?.getAttribute("lang");
  return own ?? (root instanceof ShadowRoot ? nearestLang(root.host) : "en");
}

/** @param {string} tag */
function toLocale(tag) {
  try {
    return new Intl.Locale(tag.replaceAll("_", "-"));
  } catch {
    return new Intl.Locale("en");
  }
}

export class Words {
  /** @type {Strings} */
  #strings;

  /** @param {Intl.Locale} locale */
  constructor(locale) {
    const translation = translations.get(locale.language);
    // A page in a language that is not shipped may bring all the words itself.
    const isOwn = translation || locale.language === "en" || chosenWords.strings?.like;
    this.tag = isOwn ? locale.toString() : "en";
    this.language = isOwn ? locale.language : "en";
    this.#strings = { ...english, ...translation, ...chosenWords.strings };
  }

  /** The attributes for an element that holds them. Without `dir`, the page's direction holds. */
  get attributes() {
    return { lang: this.tag, dir: ["ar", "fa", "he", "ur"].includes(this.language) && "rtl" };
  }

  /** @param {keyof Strings} key @param {Record<string, string | number>} values  `count` chooses the plural form. */
  say(key, values = {}) {
    const forms = this.#strings[key];
    const text =
      typeof forms === "string"
        ? forms
        : (forms[new Intl.PluralRules(this.tag).select(Number(values.count))] ?? forms.other);
    return text.replace(/{(\w+)}/g, (whole, name) => {
      const value = values[name] ?? whole;
      return typeof value === "number" ? this.number(value) : value;
    });
  }

  /** @param {number} value */
  number = (value) => value.toLocaleString(this.tag);

  /** @param {string[]} items */
  list = (items) => new Intl.ListFormat(this.tag).format(items);

  /** @param {number} seconds */
  after(seconds) {
    const format = new Intl.RelativeTimeFormat(this.tag);
    return seconds < 90 ? format.format(seconds, "second") : format.format(Math.ceil(seconds / 60), "minute");
  }
}
