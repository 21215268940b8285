"""The themes of the votes that a filter keeps. Labels and examples are read from the texts now."""

from dataclasses import dataclass

from django.utils import timezone
from django.utils.text import Truncator

from chat_engine.db.schema import read_sql
from reactions.insights.filters import Filters
from reactions.insights.findings import voters
from reactions.insights.findings.intervals import Group
from reactions.themes.kinds import KINDS

LABEL, EXAMPLE = 80, 300
TEXT_KEYS = {
    "comments": "(votes.message_id, votes.user_id)",
    "questions": "coalesce(p.question_id, votes.message_id)",
}


@dataclass(frozen=True)
class Listed:
    theme_id: int
    name: str | None
    group: Group
    examples: list[str]
    last_week: int
    week_before: int

    @property
    def label(self) -> str:
        return self.name or Truncator(" ".join(self.examples[0].split())).chars(LABEL)


@dataclass(frozen=True)
class Listing:
    results: list[Listed]
    unsorted: int
    pending: int


def listing(of: str, filters: Filters) -> Listing:
    kind, votes = KINDS[of], filters.feedback()
    votes = votes.exclude(comment=None) if of == "comments" else votes
    sql = read_sql(__package__, "listing").format(
        table=kind.table, vote_key=", ".join(kind.vote_key), text_key=TEXT_KEYS[of]
    )
    inner = votes.values("message_id", "user_id", "updated_at", up=voters.IS_LIKE)
    end = min(filter(None, [filters.until, timezone.now()]))
    rows = {row[0]: row[1:] for row in voters.rows(inner, sql, [end])}
    unsorted, pending = (rows.pop(key)[4] if key in rows else 0 for key in (0, -1))
    typical = kind.placed.objects.filter(pk__in=[pk for row in rows.values() for pk in row[5]])
    texts = kind.texts(list(typical.defer("vector")))
    found = [
        Listed(theme_id, name, Group.of({(y, n): k for y, n, k in by}), examples, recent, earlier)
        for theme_id, (name, by, recent, earlier, _, ids) in rows.items()
        if (
            examples := [
                Truncator(texts[pk][: 2 * EXAMPLE]).chars(EXAMPLE) for pk in ids if texts.get(pk)
            ]
        )
    ]
    return Listing(
        sorted(found, key=lambda each: (-each.group.total, each.theme_id)), unsorted, pending
    )
