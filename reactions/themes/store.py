"""What the worker reads and writes. It waits for no row, so it holds up nobody."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef

from chat_engine.conversations.models import Message
from chat_engine.db import queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import bulk_write, single_write, write
from chat_engine.encoding import to_json
from reactions.themes.kinds import Kind
from reactions.themes.models import Of, Progress, Question, Theme

BATCH = 2000
# Some of every theme, and then of all alike. The same rows give the same sample.
SAMPLE = """
    SELECT id, theme_id, vector FROM {0} WHERE id = ANY (ARRAY(
        SELECT id FROM (
            SELECT id, theme_id,
                   row_number() OVER (PARTITION BY theme_id ORDER BY hashint8(id)) AS nth
            FROM {0} WHERE vector IS NOT NULL
        ) ranked
        WHERE nth <= %(each)s AND theme_id IS NOT NULL OR %(fills)s
        ORDER BY nth > %(each)s, hashint8(id) LIMIT %(most)s
    )) ORDER BY digest, id
"""
MOVE = """
    UPDATE {0} placed SET theme_id = moved.theme_id, fit = moved.fit
    FROM unnest(%s::bigint[], %s::bigint[], %s::real[]) AS moved (id, theme_id, fit),
         LATERAL (SELECT FROM {0} WHERE id = moved.id FOR UPDATE SKIP LOCKED) held
    WHERE placed.id = moved.id
      AND (placed.theme_id IS DISTINCT FROM moved.theme_id OR abs(placed.fit - moved.fit) > 0.05)
"""


class Row(NamedTuple):
    id: int
    theme_id: int | None
    vector: bytes


def waiting(kind: Kind) -> list[tuple[Any, ...]]:
    """The message, the other half of its key, a check of its text, and its content."""
    return queries.rows(read_sql(__package__, f"waiting_{kind.of}"), [kind.at_once])


def count(kind: Kind) -> int:
    return int(kind.placed.objects.exclude(vector=None).count())


def sample(kind: Kind, *, each: int, most: int, fills: bool) -> list[Row]:
    found = queries.rows(SAMPLE.format(kind.table), {"each": each, "most": most, "fills": fills})
    return [Row(*row) for row in found]


def misfits(kind: Kind, *, below: float) -> list[Row]:
    """The latest."""
    rows = kind.placed.objects.exclude(vector=None).exclude(theme_id__isnull=False, fit__gte=below)
    return [Row(*row) for row in rows.order_by("-id").values_list(*Row._fields)[:BATCH]]


def batches(kind: Kind) -> Iterator[list[Row]]:
    rows, after = (
        kind.placed.objects.exclude(vector=None).order_by("id").values_list(*Row._fields),
        0,
    )
    while some := [Row(*row) for row in rows.filter(id__gt=after)[:BATCH]]:
        yield some
        after = some[-1].id


@single_write
def add(kind: Kind, rows: Sequence[dict[str, object]]) -> int:
    return queries.execute(read_sql(__package__, f"add_{kind.of}"), [to_json(rows)])


@single_write
def move(kind: Kind, rows: Sequence[Row], places: Sequence[tuple[int | None, float]]) -> None:
    columns = [[row.id for row in rows], *map(list, zip(*places, strict=True))]
    queries.execute(MOVE.format(kind.table), columns)


@bulk_write
def progress(kind: Kind, model: str) -> Progress:
    """Another model's vectors mean nothing to this one, so it starts afresh."""
    found, _ = Progress.objects.select_for_update().get_or_create(
        pk=kind.of, defaults={"model": model}
    )
    if found.model != model:
        kind.placed.objects.all().delete()
        Theme.objects.filter(of=kind.of).delete()
        found = Progress(kind.of, model, version=found.version + 1)
        found.save()
    return found


@write
def new_themes(seen: Progress, count: int, **changes: int) -> list[int] | None:
    """None if another worker has changed the themes since they were seen."""
    unchanged = Progress.objects.filter(pk=seen.pk, version=seen.version)
    if not unchanged.update(version=seen.version + 1, **changes):
        return None
    return [
        theme.pk for theme in Theme.objects.bulk_create(Theme(of=seen.of) for _ in range(count))
    ]


@write
def tidy(kind: Kind, *, keep: Sequence[int], up_to: int) -> None:
    Theme.objects.filter(of=kind.of, pk__lte=up_to).exclude(pk__in=keep).delete()
    # A parent may arrive after its answer's first vote.
    arrived = Message.objects.filter(pk=OuterRef("message__parent_message_id"), role="user")
    Question.objects.filter(Exists(arrived), question_id=None).delete()


@write
def note_fault(fault: str | None, model: str) -> None:
    for of in Of.values:
        Progress.objects.update_or_create(
            pk=of, defaults={"fault": fault}, create_defaults={"fault": fault, "model": model}
        )
