"""The worker's rounds: place new texts, notice new themes, and regroup as the texts grow."""

import hashlib
import logging
import time
from collections import Counter, defaultdict

from chat_engine import periodic
from chat_engine.conversations.content import text_of
from chat_engine.db import queries
from reactions.themes import store
from reactions.themes.helper import Helper, ModelFault
from reactions.themes.kinds import KINDS, Kind
from reactions.themes.models import Progress, Theme
from reactions.themes.store import Row

logger = logging.getLogger(__name__)

# Grouping takes the square of its sample, in time and in memory.
SAMPLE, SAMPLE_OF_EACH, MOST_THEMES = 4000, 20, 300
MISFIT = 0.7
RETRY_SECONDS = FULL_LOOK_SECONDS = 300
FAULT = "Themes wait, since CHAT_ENGINE_THEMES_MODEL={} does not work: {}"
# Every vote, comment and edit draws from one of these.
WRITES = """
    SELECT last_value, (SELECT last_value FROM chat_events_id_seq) FROM chat_tally_changes_id_seq
"""


class Sorter:
    def __init__(self, model: str) -> None:
        self._model, self.helper = model, Helper(model)
        self._fault: str | None = ""
        self._not_before = self._looked_at = float("-inf")
        self._writes: list[object] = [None, None]

    def sort_themes(self) -> None:
        """It looks once more after the last write, which may have committed late."""
        if time.monotonic() < self._not_before:
            return
        self._writes = [*self._writes[-2:], queries.rows(WRITES)]
        is_due = time.monotonic() > self._looked_at + FULL_LOOK_SECONDS
        if is_due or self._writes.count(self._writes[-1]) < 3:
            self.catch_up()

    def catch_up(self) -> None:
        try:
            self.helper.start()
            self._note(None)
            while any([self._round(kind) for kind in KINDS.values()]):  # noqa: C419
                if periodic.stopping.is_set():
                    return
            self._looked_at = time.monotonic()
        except ModelFault as fault:
            self._note(FAULT.format(self._model, f"{str(fault).rstrip('.')}."))
            self._not_before, self._looked_at = time.monotonic() + RETRY_SECONDS, float("-inf")

    def _note(self, fault: str | None) -> None:
        if fault != self._fault:
            if fault and not self._fault:
                logger.error("%s", fault)
            store.note_fault(fault, self._model)
            self._fault = fault

    def _round(self, kind: Kind) -> bool:
        """Says whether more texts may be waiting."""
        seen = store.progress(kind, self._model)
        waiting = store.waiting(kind)
        added = self._add(kind, waiting) if waiting else 0
        is_behind, count = len(waiting) == kind.at_once, store.count(kind)
        # By a factor, so that all regroupings together take time in proportion to the texts.
        factor = 2 if is_behind else 1.5 if count > SAMPLE else 1.1
        if count and not seen.grouped / factor < count < seen.grouped * factor:
            self._regroup(kind, seen, count)
        elif added:
            self._find_new(kind, seen, count)
        return is_behind and added > 0

    def _add(self, kind: Kind, waiting: list[tuple[object, ...]]) -> int:
        texts = [text_of(content or "")[:2000].strip() for *_, content in waiting]
        distinct = list(dict.fromkeys(filter(None, texts)))
        vectors = self.helper.ask("embed", distinct) if distinct else []
        places = self.helper.ask("place", vectors, _members(kind)) if distinct else []
        found = {
            text: {"vector": vector.hex(), "theme_id": theme_id, "fit": fit}
            for text, vector, (theme_id, fit) in zip(distinct, vectors, places, strict=True)
        }
        rows = [
            {"message_id": message_id, "other": other, "checked": checked, "fit": 0}
            | {"length": len(text), "digest": _digest(text), **found.get(text, {})}
            for (message_id, other, checked, _), text in zip(waiting, texts, strict=True)
        ]
        return store.add(kind, rows)

    def _regroup(self, kind: Kind, seen: Progress, count: int) -> None:
        last = max(Theme.objects.values_list("pk", flat=True), default=0)
        rows = store.sample(kind, each=SAMPLE_OF_EACH // 4, most=SAMPLE, fills=True)
        groups = self.helper.ask("group", _vectors(rows), _smallest(len(rows)), {})
        heirs = _heirs(rows, groups)
        if (fresh := store.new_themes(seen, len(groups) - len(heirs), grouped=count)) is None:
            return
        themes = [heirs.get(number) or fresh.pop(0) for number in range(len(groups))]
        places = _places(groups, themes)
        members = {t: [rows[n].vector for n in own] for t, own in zip(themes, groups, strict=True)}
        store.move(kind, rows, [places.get(n, (None, 0.0)) for n in range(len(rows))])
        sampled = {row.id for row in rows}
        for batch in store.batches(kind):
            if rest := [row for row in batch if row.id not in sampled]:
                store.move(kind, rest, self.helper.ask("place", _vectors(rest), members))
        store.tidy(kind, keep=themes, up_to=last)

    def _find_new(self, kind: Kind, seen: Progress, count: int) -> None:
        """Among the texts that fit no theme, or fit theirs badly."""
        rows, known = store.misfits(kind, below=MISFIT), _members(kind)
        groups = self.helper.ask("group", _vectors(rows), _smallest(count), known) if rows else []
        groups = groups[: max(MOST_THEMES - len(known), 0)]
        if groups and (themes := store.new_themes(seen, len(groups))):
            places = _places(groups, themes)
            store.move(kind, [rows[n] for n in places], list(places.values()))


def _heirs(rows: list[Row], groups: list[dict[int, float]]) -> dict[int, int]:
    """The theme that each group continues: the two share most of the smaller one's texts."""
    sizes = Counter(row.theme_id for row in rows)
    shared = Counter((number, rows[n].theme_id) for number, own in enumerate(groups) for n in own)
    heirs: dict[int, int] = {}
    for (number, theme), count in shared.most_common():
        is_free = number not in heirs and theme not in heirs.values()
        if theme and is_free and count >= min(sizes[theme], len(groups[number])) / 2:
            heirs[number] = theme
    return heirs


def _places(
    groups: list[dict[int, float]], themes: list[int]
) -> dict[int, tuple[int | None, float]]:
    return {n: (t, fit) for t, own in zip(themes, groups, strict=True) for n, fit in own.items()}


def _members(kind: Kind) -> dict[int | None, list[bytes]]:
    found = defaultdict(list)
    for row in store.sample(
        kind, each=SAMPLE_OF_EACH, most=SAMPLE_OF_EACH * MOST_THEMES, fills=False
    ):
        found[row.theme_id].append(row.vector)
    return dict(found)


def _smallest(texts: int) -> int:
    """A theme."""
    return max(3, round(texts**0.5 / 15))


def _vectors(rows: list[Row]) -> list[bytes]:
    return [row.vector for row in rows]


def _digest(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.casefold().encode()).digest()[:7])
