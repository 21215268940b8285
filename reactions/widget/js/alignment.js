// Finding a passage of one text in another, where one is Markdown and the other what it rendered to.
//
// Rendering takes away and changes marks and spaces, but keeps the letters and their order. So a
// passage is looked for by its letters alone, and repeats are told apart by the letters around them.

// How many letters must agree, the passage's own included, before a match is believed.
const MIN_AGREEMENT = 12;
const MAX_REPEATS = 500;
const LETTERS = /[\p{L}\p{N}\p{M}\p{Extended_Pictographic}\p{Regional_Indicator}]+/gu;

// Code is shown as it is written. All else here is Markdown whose letters are not shown.
const MARKUP = new RegExp(
  [
    /^[ \t>]*(?<fence>`{3,}|~{3,})[^`\n]*\n(?<block>[^]*?)(?:^[ \t>]*\k<fence>|(?![^]))/,
    /(?<ticks>`+)(?<span>[^`][^]{0,2000}?)\k<ticks>/,
    /!\[[^\]\n]{0,1000}\]\([^)\n]{0,2000}\)/, // An image
    /\]\((?:[^()\n]|\([^()\n]{0,200}\)){0,2000}\)/, // Where a link leads
    /(?<=[^\d\]]\])\[[^\]\n]{1,100}\]|^ {0,3}\[[^\]\n^]{1,100}\]: .*/, // The same, by reference
    /^[ \t>]*(?:\d{1,9}[.)]|[-*+] \[[xX]\])(?= )/, // A list's number or tick
    /<\/?[a-z][a-z\d]*(?: [^<>\n]{0,500})?\/?>|&#?\w{1,30};/, // HTML
  ]
    .map((part) => part.source)
    .join("|"),
  "dgm",
);

/** A text with its letters. All offsets count UTF-16 units. */
export class Lettered {
  letters = "";
  /** Where each letter is in the text. @type {number[]} */
  offsets = [];

  /** @param {string} text @param {[number, number][]} unseen  Stretches whose letters do not count. */
  constructor(text, unseen = []) {
    this.text = text;
    let from = 0;
    for (const [start, end] of [...unseen, [text.length, text.length]]) {
      for (const word of text.slice(from, start).matchAll(LETTERS)) {
        this.letters += word[0];
        for (let n = 0; n < word[0].length; n++) this.offsets.push(from + word.index + n);
      }
      from = end;
    }
  }

  /** @param {string} source */
  static ofMarkdown(source) {
    /** @type {[number, number][]} */
    const unseen = [...source.matchAll(MARKUP)].map(({ index, 0: whole, indices }) => {
      const code = indices?.groups?.block ?? indices?.groups?.span;
      return [index, code ? code[0] : index + whole.length];
    });
    return new Lettered(source, unseen);
  }
}

/**
 * The same passage in the other text, or null if there is no safe match.
 * @param {Lettered} here @param {number} start @param {number} end @param {Lettered} there
 * @returns {[number, number] | null}
 */
export function counterpart(here, start, end, there) {
  const first = here.offsets.findIndex((offset) => offset >= start);
  const last = here.offsets.findLastIndex((offset) => offset < end);
  if (first < 0 || last < first) return null;
  const length = last + 1 - first;
  const found =
    here.letters === there.letters ? first : bestMatch(here.letters, first, length, there.letters);
  if (
    found === null ||
    (here.letters !== there.letters && bestMatch(there.letters, found, length, here.letters) !== first)
  )
    return null;

  // Punctuation at either end belongs to it as far as both texts have it.
  let [from, to] = [there.offsets[found], there.offsets[found + length - 1] + 1];
  for (let at = here.offsets[first]; at > start && here.text[at - 1] === there.text[from - 1]; at--) from--;
  for (let at = here.offsets[last] + 1; at < end && here.text[at] === there.text[to]; at++) to++;
  return [from, to];
}

/** Where it has more of its surroundings than anywhere else. @param {string} here @param {number} start @param {number} length @param {string} there */
function bestMatch(here, start, length, there) {
  const quote = here.slice(start, start + length);
  let best = {
    at: /** @type {number | null} */ (null),
    agreement: Math.min(MIN_AGREEMENT, here.length, there.length) - 1,
  };
  for (let at = -1, tries = 0; (at = there.indexOf(quote, at + 1)) >= 0; ) {
    if (++tries > MAX_REPEATS) return null;
    let [before, after] = [0, length];
    while (before < Math.min(start, at) && here[start - before - 1] === there[at - before - 1]) before++;
    while (start + after < here.length && here[start + after] === there[at + after]) after++;
    if (before + after >= best.agreement)
      best = { at: before + after > best.agreement ? at : null, agreement: before + after };
  }
  return best.at;
}
