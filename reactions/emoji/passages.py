"""Keeping the reactions to a passage on its words when the message is edited."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from os.path import commonprefix

from chat_engine.conversations.content import grew
from chat_engine.conversations.services.edits import Edit
from reactions.emoji import store
from reactions.emoji.models import EmojiReaction
from reactions.emoji.targets import Place, Target

# Code points on each side by which repeated words are told apart, and how many are looked at.
CONTEXT = 64
MAX_REPEATS = 100
# Letters of the scripts that put spaces between their words.
JOINED = re.compile(r"[^\W\u0e00-\u109f\u1780-\u17ff\u2e80-\ud7ff\U00020000-\U0003ffff]{2}")

Blocks = dict[str, str]
Spot = tuple[str, int]
"""A block's id, and an offset into its text."""


def follow(edit: Edit) -> None:
    """To those who fold events, a reaction that moves is removed and then added."""
    session, new = edit.message.session, edit.message.blocks

    @cache
    def successor(target: Target) -> Target | None:
        is_unknown = edit.was_cleared and target.end is not None
        return None if is_unknown else _successor(target, edit.old_blocks, new)

    on_parts = EmojiReaction.objects.filter(message=edit.message, block_id__isnull=False)
    moving = [r for r in on_parts.order_by("created_at") if successor(Target.of(r)) != Target.of(r)]

    def place(target: Target) -> Place:
        return Place(target, session.space_id, session.anonymous, signed=False)

    for reaction in moving:
        store.delete(place(Target.of(reaction)), reaction)
    for reaction in moving:
        if target := successor(Target.of(reaction)):
            store.carry_over(place(target), reaction, id=reaction.pk, user_id=reaction.user_id)


def _successor(target: Target, old: Blocks, new: Blocks) -> Target | None:
    block = str(target.block_id)
    if block in new and (target.end is None or grew(old.get(block, ""), new[block])):
        return target
    if target.start is None or target.end is None or block not in old:
        return None
    was, quote = (block, target.start), old[block][target.start : target.end]
    now = _best_match(quote, was, old, new)
    if now is None:
        return None
    # The words are gone if what is left of them belongs to another place where they stood.
    rival = _best_match(quote, now, new, old) or was
    if _likeness(quote, rival, old, now, new) > _likeness(quote, was, old, now, new):
        return None
    return replace(target, block_id=now[0], start=now[1], end=now[1] + len(quote))


def _best_match(quote: str, spot: Spot, here: Blocks, there: Blocks) -> Spot | None:
    """Where it stands in the most similar surroundings, and of such places the nearest."""
    edges = _edges(quote, spot, here)

    def merit(other: Spot) -> tuple[int, bool, int]:
        shift = other[1] - spot[1]
        growth = len(there[other[0]]) - len(here[spot[0]])
        distance = min(abs(shift), abs(shift - growth))
        return _likeness(quote, spot, here, other, there), other[0] == spot[0], -distance

    found = (other for other in _places(quote, spot, there) if _edges(quote, other, there) <= edges)
    return max(found, key=merit, default=None)


def _places(quote: str, near: Spot, blocks: Blocks) -> Iterator[Spot]:
    """Outwards from `near`, in each block."""
    for block, text in blocks.items():
        start = near[1] if block == near[0] else 0
        after = before = start
        for _ in range(MAX_REPEATS if block == near[0] else 3):
            if after >= 0 and (after := text.find(quote, after)) >= 0:
                yield block, after
                after += 1
            if before > 0 and (before := text.rfind(quote, 0, before + len(quote) - 1)) >= 0:
                yield block, before


def _edges(quote: str, spot: Spot, blocks: Blocks) -> set[int]:
    """Which of its ends lie within a word, so that "cat" is not found again in "category"."""
    text, start = blocks[spot[0]], spot[1]
    return {n for n in (0, len(quote)) if start + n and JOINED.match(text, start + n - 1)}


def _likeness(quote: str, one: Spot, ones: Blocks, other: Spot, others: Blocks) -> int:
    def around(spot: Spot, blocks: Blocks) -> tuple[str, str]:
        text, start, end = blocks[spot[0]], spot[1], spot[1] + len(quote)
        return text[max(0, start - CONTEXT) : start][::-1], text[end : end + CONTEXT]

    sides = zip(around(one, ones), around(other, others), strict=True)
    return sum(len(commonprefix(side)) for side in sides)  # noqa: RUF071
