/** @import { Emoji } from "./types.js" */

/**
 * Builds an element. Strings always become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | ((event: any) => unknown)>} attributes  A function is a listener: `onclick`.
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children);
  return element;
}

/** @param {string} outline  An SVG path on a 24 by 24 grid. */
export function icon(outline) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", outline);
  return svg;
}

export const THUMB =
  "M3 11h4v9H3zM7 11l4-8c2 0 3 1.3 2.5 3.3L13 9h5.5c1.5 0 2.5 1.3 2.2 2.7l-1.4 6.5c-.2 1-1.1 1.8-2.2 1.8H7";
export const SMILE = "M20.9 13A9 9 0 1 1 11 3.1M8 14.5c2 2.5 6 2.5 8 0M9 9.5v.5M15 9.5v.5M19 2v6M16 5h6";

/** @param {Emoji} emoji */
export const glyph = ({ emoji, image_url }) =>
  image_url ? h("img", { src: image_url, alt: "" }) : h("span", { class: "glyph" }, emoji);

/** @param {string} name */
export const spoken = (name) =>
  name
    .replace(/^\+1/, "thumbs up")
    .replace(/^-1/, "thumbs down")
    .replace(/[_:-]+/g, " ");

/**
 * Makes these the children, without moving any that need not move: moving one would take its focus.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/**
 * Opens a popover below a box, or above it where there is no room, and within the window.
 * @param {HTMLElement} popover
 * @param {DOMRect} box
 */
export function openNear(popover, box) {
  if (!popover.matches(":popover-open")) popover.showPopover();
  const { clientWidth } = document.documentElement;
  const fitsBelow = box.bottom + popover.offsetHeight + 8 < innerHeight;
  const top = Math.max(4, fitsBelow ? box.bottom + 4 : box.top - popover.offsetHeight - 4);
  const start = getComputedStyle(popover).direction === "rtl" ? box.right - popover.offsetWidth : box.left;
  const left = Math.max(4, Math.min(start, clientWidth - popover.offsetWidth - 4));
  Object.assign(popover.style, { top: `${top + scrollY}px`, left: `${left + scrollX}px` });
}

/** @param {HTMLElement} popover */
export function close(popover) {
  if (popover.matches(":popover-open")) popover.hidePopover();
}

/** A line that tells how an action went. @param {Record<string, string>} [attributes] */
export function statusLine(attributes) {
  const element = h("p", { role: "status", part: "status", ...attributes });
  /** @param {string} text */
  const say = (text, failed = false) => {
    element.textContent = text;
    element.classList.toggle("failure", failed);
  };
  return { element, say };
}
