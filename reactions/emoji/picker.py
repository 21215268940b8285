"""What a picker offers: a space's custom emoji, then Unicode's."""

from functools import cache
from typing import Any

from chat_engine.conversations.models import Space
from reactions.emoji.catalogue import catalogue
from reactions.emoji.custom.files import image_url
from reactions.emoji.models import CustomEmoji

DEFAULT_QUICK_ROW = ["👍", "❤️", "😂", "🎉", "🤔", "👀"]

# The languages in which the `emoji` package has the names that Unicode gives.
LABELLED = {"ar", "de", "es", "fa", "fr", "id", "it", "ja", "ko", "pt", "ru", "tr", "zh"}

Choice = dict[str, Any]


def choices(space: Space | None, origin: str, locale: str = "en") -> list[Choice]:
    approved = CustomEmoji.objects.filter(space=space, status=CustomEmoji.Status.APPROVED)
    custom = [
        _choice(str(emoji), emoji.shortcode, "custom", [], [], image_url(emoji.image, origin))
        for emoji in (approved.order_by("shortcode") if space else ())
    ]
    return custom + _built_in(
        language if (language := locale.lower().partition("-")[0]) in LABELLED else None
    )


def quick_row(space: Space | None, offered: list[Choice]) -> list[str]:
    usable = {choice["emoji"] for choice in offered if choice["category"] == "custom"}
    row = space.quick_emoji if space else []
    return [e for e in row if e in usable or not e.startswith(":")] or DEFAULT_QUICK_ROW


def search(offered: list[Choice], text: str) -> list[Choice]:
    """An exact name first, then names that start with the text, then any other match."""
    words = text.lower().replace(":", " ").split()
    name = "_".join(words)
    glyph = catalogue().qualify(text.strip())
    exact = glyph or catalogue().named(name)

    def matches(choice: Choice) -> bool:
        haystack = " ".join([choice["name"], choice.get("label", ""), *choice["keywords"]]).lower()
        return choice["emoji"] == exact or all(word in haystack for word in words)

    def rank(choice: Choice) -> tuple[bool, bool]:
        own = choice["name"].lower()
        return choice["emoji"] != exact and own != name, not own.startswith(name)

    return sorted(filter(matches, offered), key=rank)


@cache
def _built_in(language: str | None) -> list[Choice]:
    return [
        _choice(e.emoji, e.name, e.category, [*e.names[1:], *e.keywords], e.skins, None)
        | (_label(e.emoji, language) if language else {})
        for e in catalogue().entries
    ]


def _label(glyph: str, language: str) -> Choice:
    from emoji import demojize  # Slow to import, and not needed for likes.

    label = demojize(glyph, ("", ""), language)
    return {} if label == glyph else {"label": label.replace("_", " ")}


def _choice(*values: object) -> Choice:
    keys = ("emoji", "name", "category", "keywords", "skins", "image_url")
    return dict(zip(keys, values, strict=True))
