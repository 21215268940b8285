"""Users' text, ids and metadata, made readable for the admin."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from django.utils.html import format_html, format_html_join
from django.utils.safestring import mark_safe
from django.utils.text import Truncator

MAX_RENDERED = 20_000
MAX_ID, MAX_VALUE = 24, 300
TAGS = (
    """a blockquote br code em h3 h4 h5 h6 hr li ol p pre s strong table tbody td th thead tr ul"""
)


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt  # Only the admin needs it.

    def image_as_link(renderer: Any, tokens: Any, index: int, *rest: Any) -> str:
        """Loading it would tell its host who reads the conversation, and when."""
        image = tokens[index]
        return format_html('<a href="{}">[image: {}]</a>', image.attrs["src"], image.content)

    parser = MarkdownIt("js-default", {"breaks": True, "maxNesting": 20})
    parser.add_render_rule("image", image_as_link)
    return parser


def markdown(text: str, limit: int = MAX_RENDERED) -> str:
    """HTML in the text is shown as text."""
    import nh3

    tokens = _parser().parse(Truncator(text).chars(limit))
    for token in tokens:
        if token.type.startswith("heading"):
            # Below the page's own headings.
            token.tag = f"h{min(int(token.tag[1]) + 2, 6)}"
    html = nh3.clean(
        _parser().renderer.render(tokens, _parser().options, {}),
        tags=set(TAGS.split()),
        attributes={"a": {"href"}, "ol": {"start"}},
        url_schemes={"http", "https", "mailto"},
        url_relative="deny",
        link_rel="noopener noreferrer nofollow",
    )
    return format_html('<div class="markdown" dir="auto">{}</div>', mark_safe(html))


def excerpt(text: str, length: int) -> str:
    """Its first words, without Markdown's marks."""
    blocks = (
        "".join(
            piece.content or " " * ("break" in piece.type) for piece in token.children or [token]
        )
        for token in _parser().parse(text[: 4 * length])
    )
    return Truncator(" ".join(" ".join(blocks).split()) or text).chars(length)


def as_code(value: object, limit: int) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, indent=2)
    return text if len(text) <= limit else f"{text[:limit]}…"


def short_id(given: str | None) -> str:
    if given is None or len(given) <= MAX_ID:
        return format_html("<bdi>{}</bdi>", given or "-")
    return format_html(
        '<button type="button" class="short-id" data-copy="{0}" title="Copy {0}">{1}…{2}</button>',
        *(given, given[:12], given[-6:]),
    )


def metadata_table(public: Mapping[str, Any], private: Mapping[str, Any]) -> str:
    rows = [
        (path, note, Truncator(value).chars(MAX_VALUE))
        for note, metadata in (("", public), (" (private)", private))
        for path, value in flattened(metadata)
    ]
    cells = format_html_join("", '<tr><th scope="row">{}{}</th><td dir="auto">{}</td></tr>', rows)
    return format_html('<table class="metadata">{}</table>', cells) if rows else ""


def flattened(metadata: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each value as text, by its dotted path."""
    for key, value in metadata.items():
        if isinstance(value, dict) and value:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield (
                prefix + key,
                value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
            )
