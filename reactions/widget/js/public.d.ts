/** A user token, or a function that is called again whenever its last one is refused. */
export type TokenSource = string | (() => string | Promise<string>);

/** A text, or its plural forms. Values in braces, such as `{count}`, are filled in. */
export type Phrase = string | ({ other: string } & Partial<Record<Intl.LDMLPluralRule, string>>);

// prettier-ignore
export type Strings = Record<
  | "reactions" | "like" | "dislike" | "addReaction" | "showMore" | "showLess"
  | "reactedWith" | "others" | "people" | "whatWentWrong" | "comment" | "commentHint"
  | "send" | "skip" | "thanks" | "incorrect" | "notHelpful" | "offTopic"
  | "unsafe" | "reactToSelection" | "reactionsTo" | "pickEmoji" | "search" | "searchEmoji"
  | "skinTone" | "quickReactions" | "categories" | "emoji" | "loading" | "noEmoji"
  | "toneDefault" | "toneLight" | "toneMediumLight" | "toneMedium" | "toneMediumDark" | "toneDark"
  | "custom" | "smileys" | "nature" | "foods" | "activity" | "places"
  | "objects" | "symbols" | "flags" | "new" | "customEmoji" | "shortcode"
  | "shortcodeRule" | "image" | "upload" | "uploaded" | "reason" | "reasonFor"
  | "approve" | "reject" | "revoke" | "delete" | "pending" | "approved"
  | "rejected" | "revoked" | "deleted" | "nowIs" | "tooMany" | "signIn"
  | "gone" | "trouble" | "offline" | "failed",
  Phrase
>;

type Xrpc<Data> = (input: any) => Promise<{ data: Data }>;

/** What the widget uses of a signed-in `Agent` from `@atproto/api`. */
export interface AtprotoAgent {
  did?: string;
  session?: { did: string };
  com: {
    atproto: {
      repo: { createRecord: Xrpc<{ uri: string }>; deleteRecord: Xrpc<unknown> };
      server: { getServiceAuth: Xrpc<{ token: string }> };
    };
  };
}

export interface Options {
  token?: TokenSource;
  /** Where the API is. Needed when the widget is not loaded from there. */
  baseUrl?: string;
  /** With it, emoji on `at://` posts become records in the user's repository. */
  atproto?: AtprotoAgent | null;
  /** Defaults to the nearest `lang`. */
  locale?: string;
  strings?: Partial<Strings>;
  /** Display names by user id. */
  names?: (ids: string[]) => Record<string, string> | Promise<Record<string, string>>;
}

/** What is left out stays as it is. It does nothing harmful on a server. */
export function configure(options: Options): void;

export type ReactionType = "like" | "dislike" | "none";
/** The value is stored, and the label is shown. */
export type Tag = { value: string; label: string };

export interface ChatReactionsEvents {
  "chat-reaction": CustomEvent<{
    messageId: string;
    reactionType: ReactionType;
    previousReactionType: ReactionType | null;
  }>;
  "chat-feedback": CustomEvent<{ messageId: string; comment: string; tags: string[] }>;
  "chat-emoji": CustomEvent<{ messageId: string; emoji: string; reacted: boolean }>;
  "chat-error": CustomEvent<{ messageId: string; code: string }>;
}

export interface ChatReactionsElement extends HTMLElement {
  get tags(): Tag[];
  set tags(tags: (Tag | string)[] | string | null | undefined);
  /** Reads this bar again. */
  refresh(): void;
}

type Feature = "thumbs" | "counts" | "reasons" | "emoji" | "picker" | "passages" | "live";

export type ChatReactionsAttributes = {
  "message-id": string | number;
  for?: string;
  token?: string;
  tags?: Tag[] | string;
} & { [Name in Feature]?: "on" | "off" } & {
  [Name in keyof ChatReactionsEvents as `on${Name}`]?: (event: ChatReactionsEvents[Name]) => void;
};

interface Elements<Common> {
  "chat-reactions": ChatReactionsAttributes & Common;
  "chat-emoji-manager": { "space-id": string | number; token?: string } & Common;
}

declare global {
  interface HTMLElementTagNameMap {
    "chat-reactions": ChatReactionsElement;
  }
  interface GlobalEventHandlersEventMap extends ChatReactionsEvents {}
  namespace JSX {
    interface IntrinsicElements extends Elements<Record<string, unknown>> {}
  }
}

// @ts-ignore: React need not be installed.
declare module "react" {
  namespace JSX {
    // @ts-ignore
    interface IntrinsicElements
      extends Elements<DetailedHTMLProps<HTMLAttributes<HTMLElement>, ChatReactionsElement>> {}
  }
}
