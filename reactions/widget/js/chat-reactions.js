// The one script that a page loads. It defines <chat-reactions> and <chat-emoji-manager>.
import { configure, EmojiManager, ReactionBar } from "./core.js";

export { configure };

// Neither on a server, nor twice.
if (globalThis.customElements && !customElements.get("chat-reactions")) {
  customElements.define("chat-reactions", ReactionBar);
  customElements.define("chat-emoji-manager", EmojiManager);
}
