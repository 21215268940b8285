// Between the page's text and the API's offsets. The DOM counts UTF-16 units; the API, code points.
/** @import { Part } from "./types.js" */
import { counterpart, Lettered } from "./alignment.js";

// What a renderer adds around the text, such as a code block's "Copy".
const CHROME = 'button, script, style, svg, select, textarea, [aria-hidden="true"], [hidden]';

// Painted by the browser, so the page's own nodes are never touched.
const marks = "Highlight" in window ? new Highlight() : null;
if (marks) {
  CSS.highlights.set("chat-reactions", marks);
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(
    "::highlight(chat-reactions) { background-color: color-mix(in srgb, var(--chat-reactions-mark, #f5b83d) 35%, transparent); }",
  );
  document.adoptedStyleSheets.push(sheet);
}

/** One block as the page shows it, beside its stored text. */
class Block {
  /** @type {{ node: Text, start: number }[]} */
  #nodes = [];
  #shown;
  #stored;

  /** @param {Element} element @param {string} source */
  constructor(element, source) {
    this.element = element;
    /** @type {[number, number][]} */
    const unseen = [];
    let text = "";
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    for (let node; (node = /** @type {Text | null} */ (walker.nextNode())); text += node.data) {
      this.#nodes.push({ node, start: text.length });
      const chrome = node.parentElement?.closest(CHROME);
      if (chrome && !chrome.contains(element)) unseen.push([text.length, text.length + node.length]);
    }
    this.#shown = new Lettered(text, unseen);
    this.#stored = Lettered.ofMarkdown(source);
  }

  /** @param {Range} range @returns {{ start: number, end: number } | null} */
  offsetsOf(range) {
    const head = new Range();
    head.selectNodeContents(this.element);
    head.setEnd(range.startContainer, range.startOffset);
    const start = head.toString().length;
    const found = this.#carry(this.#shown, start, start + range.toString().length, this.#stored);
    const [from, to] = (found ?? []).map((offset) => [...this.#stored.text.slice(0, offset)].length);
    return found && { start: from, end: to };
  }

  /** @param {Part} part */
  rangeOf({ start, end }) {
    const points = [...this.#stored.text];
    const [from, to] = [start ?? 0, end ?? 0].map((offset) => points.slice(0, offset).join("").length);
    const found =
      end === null ? [0, this.#shown.text.length] : this.#carry(this.#stored, from, to, this.#shown);
    const first = found && this.#nodes.findLast((each) => each.start <= found[0]);
    const last = found && this.#nodes.findLast((each) => each.start < found[1]);
    if (!found || !first || !last) return null;
    const range = new Range();
    range.setStart(first.node, found[0] - first.start);
    range.setEnd(last.node, found[1] - last.start);
    return range;
  }

  /** @param {Lettered} here @param {number} start @param {number} end @param {Lettered} there */
  #carry(here, start, end, there) {
    // Text that is not rendered needs no search, also while one of the two is still growing.
    const agrees = start < end && here.text.slice(0, end) === there.text.slice(0, end);
    return agrees ? [start, end] : counterpart(here, start, end, there);
  }
}

/**
 * The blocks that this element shows.
 * @param {Element} root
 * @param {Map<string, string>} sources  The stored text, by block id.
 */
export function blocksOf(root, sources) {
  const marked = [root, ...root.querySelectorAll("[data-block-id]")].filter((each) =>
    each.hasAttribute("data-block-id"),
  );
  /** @type {Map<string, Block>} */
  const blocks = new Map();
  for (const element of marked.length ? marked : [root]) {
    const id = element.getAttribute("data-block-id") ?? "main";
    const source = sources.get(id);
    if (source !== undefined) blocks.set(id, new Block(element, source));
  }
  return blocks;
}

/**
 * The selected passage, if it lies in one block and is found in its stored text.
 * @param {Map<string, Block>} blocks
 * @returns {{ part: Part, box: DOMRect } | null}
 */
export function selectedPassage(blocks) {
  const selection = getSelection();
  if (!selection?.rangeCount || selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  for (const [block_id, block] of blocks) {
    if (!block.element.contains(range.startContainer)) continue;
    const inside = range.cloneRange();
    // A triple click ends just outside the block.
    if (!block.element.contains(range.endContainer))
      inside.setEnd(block.element, block.element.childNodes.length);
    if (!inside.toString().trim() || inside.toString().trim() !== range.toString().trim()) return null;
    const offsets = block.offsetsOf(inside);
    return offsets && { part: { block_id, ...offsets }, box: inside.getBoundingClientRect() };
  }
  return null;
}

/** @param {Range[]} before @param {Range[]} now */
export function repaint(before, now) {
  for (const range of before) marks?.delete(range);
  for (const range of now) marks?.add(range);
}
