"""Reading emoji reactions. Callers check first that the viewer may see the target."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import Sum

from chat_engine.db import queries
from chat_engine.db.schema import read_sql
from reactions.emoji.catalogue import catalogue
from reactions.emoji.custom.files import image_url
from reactions.emoji.models import EmojiCount
from reactions.emoji.targets import Target

INLINE_GROUPS = 20
# In one answer. With the longest user ids, that is about a page's bytes.
HIGHLIGHT_GROUPS = 1500


@dataclass(frozen=True)
class Group:
    emoji: str
    count: int
    first_at: datetime
    me: bool
    users: list[str]
    image: str | None

    def describe(self, origin: str) -> dict[str, Any]:
        return {
            "emoji": self.emoji,
            "name": catalogue().name_of(self.emoji),
            "count": self.count,
            "me": self.me,
            "users": self.users,
            "image_url": image_url(self.image, origin) if self.emoji.startswith(":") else None,
        }


def groups(targets: Iterable[Target], *, viewer: str | None) -> dict[UUID, list[Group]]:
    """By each target's key, in one query."""
    asked = [queries.keys(target.key for target in targets), viewer]
    found = defaultdict(list)
    for key, *row in queries.rows("SELECT * FROM chat_emoji_groups(%s, %s)", asked):
        found[key].append(Group(*row))
    return found


def count(target: Target, emoji: str) -> int:
    shares = EmojiCount.objects.filter(target=target.key, emoji=emoji)
    return int(shares.aggregate(total=Sum("count", default=0))["total"])


def highlighted(message_ids: list[UUID], *, after: list[Any] | None, limit: int) -> list[Target]:
    return page_of_highlights(message_ids, after=after, limit=limit)[0]


def page_of_highlights(
    message_ids: list[UUID], *, after: list[Any] | None, limit: int
) -> tuple[list[Target], bool]:
    """Each message's first blocks and ranges with reactions, and whether there are more.

    A block comes before its ranges.
    """
    sql = """
        SELECT part.* FROM unnest(%s::uuid[]) AS asked (id), LATERAL (
            SELECT row_number() OVER in_order, count(DISTINCT emoji),
                   session_id, message_id, block_id, start, "end"
            FROM chat_emoji_counts
            WHERE message_id = asked.id AND block_id IS NOT NULL
              AND (block_id, coalesce(start, 0), coalesce("end", 0)) > (%s, %s, %s)
            GROUP BY 3, 4, 5, 6, 7 HAVING sum(count) > 0
            WINDOW in_order AS (ORDER BY block_id, coalesce(start, 0), coalesce("end", 0))
            ORDER BY 1 LIMIT %s
        ) part
        ORDER BY 1
    """
    targets: list[Target] = []
    room = HIGHLIGHT_GROUPS
    for place, size, *row in queries.rows(sql, [message_ids, *(after or ("", 0, 0)), limit + 1]):
        if place > limit or room <= 0:
            return targets, True
        targets.append(Target(*row))
        room -= size
    return targets, False


def activity(
    *, viewer: str | None, session_id: UUID | None = None, space_id: UUID | None = None
) -> dict[str, Any]:
    [(total, latest)] = queries.rows(
        read_sql("reactions.emoji", "activity"),
        {"viewer": viewer, "session": session_id, "space": space_id},
    )
    return {"reaction_count": total, "latest_reaction_time": latest}
