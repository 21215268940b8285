// Keeps a page's shortcuts out of the widget's controls.
//
// A page spares text fields by looking at an event's target, but outside a shadow root that is the
// host element. So such events are stopped as they set out from the window.

const TYPING_EVENTS = ["keydown", "keypress", "keyup", "paste", "copy", "cut"];
const BUTTON_KEYS = [" ", "Enter", "ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"];

/** @type {WeakSet<Node>} */
const shielded = new WeakSet();

/** @param {Element | null} element */
const isField = (element) => Boolean(element?.matches("input, textarea, select"));

/** Safari ends a composition before the key that ended it. @param {KeyboardEvent} event */
const isComposing = (event) => event.isComposing || event.keyCode === 229;

/** @param {ShadowRoot} root */
export function shield(root) {
  shielded.add(root);
  // For a listener that was on the window even earlier.
  Object.defineProperty(root.host, "isContentEditable", { get: () => isField(root.activeElement) });
}

/** @param {Event} event */
function keepInside(event) {
  const [target] = event.composedPath();
  if (!(target instanceof Element && shielded.has(target.getRootNode()))) return;
  const key = event instanceof KeyboardEvent ? event.key : "";
  const closes = key === "Escape" && target.closest("form, [popover]");
  // Tab is left to the page, whose dialogs keep the focus with it.
  if (!(closes || (isField(target) ? key !== "Tab" : BUTTON_KEYS.includes(key)))) return;
  event.stopImmediatePropagation();
  if (event.type !== "keydown" || isComposing(/** @type {KeyboardEvent} */ (event))) return;
  // A copy for the widget's own listeners, which stays within its root. They see no composition.
  if (!target.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true })))
    event.preventDefault();
}

for (const type of TYPING_EVENTS) globalThis.window?.addEventListener(type, keepInside, true);
