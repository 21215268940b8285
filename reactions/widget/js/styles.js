// A constructed sheet, which a Content-Security-Policy without 'unsafe-inline' allows.
// Colours are mixed from the page's own text colour, so they suit light and dark pages alike.
const STYLES = /* css */ `
  :host {
    --accent: var(--chat-reactions-accent, #4f6bed);
    --radius: var(--chat-reactions-radius, 1em);
    --line: var(--chat-reactions-border, color-mix(in srgb, currentColor 22%, transparent));
    --fill: var(--chat-reactions-background, color-mix(in srgb, currentColor 6%, transparent));
    display: block;
    font-size: var(--chat-reactions-font-size, 14px);
    line-height: 1.35;
  }
  :host([hidden]), [hidden] { display: none !important; }
  * { box-sizing: border-box; }
  p, ul { margin: 0; padding: 0; }
  button, input, select, textarea { font: inherit; color: inherit; }
  :focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
  svg { width: 1.25em; height: 1.25em; fill: none; stroke: currentColor; stroke-width: 1.7; stroke-linecap: round; stroke-linejoin: round; }
  .glyph, .tabs { font-family: "Apple Color Emoji", "Segoe UI Emoji", "Noto Color Emoji", sans-serif; }
  img { height: 1.25em; max-width: 10em; object-fit: contain; }

  button {
    display: inline-flex; align-items: center; justify-content: center; gap: .35em;
    min-width: 2.1em; min-height: 2.1em; padding: 0 .6em; cursor: pointer;
    border: 1px solid var(--line); border-radius: var(--radius); background: var(--fill);
  }
  button.bare { padding: 0 .4em; border-color: transparent; background: none; }
  button:hover { background: color-mix(in srgb, currentColor 13%, transparent); }
  button[aria-pressed="true"], button.primary { border-color: var(--accent); background: color-mix(in srgb, var(--accent) 18%, transparent); }
  [aria-pressed="true"] svg { fill: color-mix(in srgb, var(--accent) 55%, transparent); }
  button span:empty { display: none; }
  [part="dislike"] svg { rotate: 180deg; }
  :is([part="like"], [part="dislike"]):dir(rtl) svg { scale: -1 1; }
  [aria-busy="true"] button.primary { opacity: .7; cursor: progress; }
  input, select, textarea { min-width: 0; padding: .4em .6em; border: 1px solid var(--line); border-radius: .5em; background: transparent; }
  option { color: CanvasText; background: Canvas; }

  .row { display: flex; flex-wrap: wrap; align-items: center; gap: .3em; }
  .chips { display: contents; }
  .passage { margin-top: .35em; }
  q { max-width: min(24em, 100%); overflow: hidden; padding-inline-start: .5em; border-inline-start: 3px solid var(--chat-reactions-mark, #f5b83d); text-overflow: ellipsis; white-space: nowrap; }
  [role="status"]:not(:empty) { margin-top: .4em; }
  [role="status"].failure { padding-inline-start: .5em; border-inline-start: 3px solid var(--chat-reactions-error, #e5484d); }

  form.reason, .card { display: grid; gap: .6em; max-width: 32em; margin-top: .5em; padding: .8em; border: 1px solid var(--line); border-radius: .7em; }
  textarea { width: 100%; resize: vertical; }
  /* Each line runs in the direction of its own script. */
  textarea:not(:placeholder-shown), input:not(:placeholder-shown), q { unicode-bidi: plaintext; }
  label { display: grid; gap: .2em; min-width: 0; }

  [popover] {
    position: absolute; inset: auto; margin: 0; max-width: calc(100vw - 8px); padding: .5em;
    color: var(--chat-reactions-popup-color, CanvasText); background: var(--chat-reactions-popup-background, Canvas);
    border: 1px solid var(--line); border-radius: .7em; box-shadow: 0 6px 24px #0003;
  }
  button[popover]:not(:popover-open) { display: none; }
  button[popover]:hover { background: var(--chat-reactions-popup-background, Canvas); }
  [role="tooltip"] { width: max-content; max-width: min(20em, 100vw - 8px); overflow-wrap: anywhere; }
  .picker { width: 23em; }
  .picker > * + * { margin-top: .4em; }
  .picker input { flex: 1; width: 0; }
  .picker select { max-width: 45%; }
  .picker .tabs { flex-wrap: nowrap; gap: 0; justify-content: space-between; border-block: 1px solid var(--line); padding: .2em 0; }
  .picker .tabs button { min-width: 24px; padding: 0; }
  .grid { display: grid; grid-template-columns: repeat(8, minmax(0, 1fr)); align-content: start; }
  .grid button { min-width: 0; min-height: 1.75em; padding: 0; font-size: 1.45em; border-radius: .3em; }
  .grid img { max-width: 100%; }
  .grid.results { height: 15em; overflow-y: auto; }

  .card li { display: flex; flex-wrap: wrap; align-items: center; gap: .4em; padding: .45em 0; border-top: 1px solid var(--line); overflow-wrap: anywhere; }
  .card li img { height: 1.8em; }
  .card li .what { flex: 1 1 8em; }
  .card form { align-items: end; }
  /* Below 16px, iOS zooms in on a field. */
  @media (pointer: coarse) { input, select, textarea { font-size: max(1em, 16px); } }
  @media (pointer: coarse) { .row:not(.tabs) > button, .chips > button { min-width: 2.6em; min-height: 2.6em; } }
  @media (forced-colors: active) { button[aria-pressed="true"] { border: 2px solid Highlight; } }
`;

/** @type {CSSStyleSheet | undefined} */
let sharedSheet;

export function styleSheet() {
  if (!sharedSheet) (sharedSheet = new CSSStyleSheet()).replaceSync(STYLES);
  return sharedSheet;
}
