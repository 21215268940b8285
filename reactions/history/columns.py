"""Which of a record's columns is which of ours, and whether `--where` keeps it."""

from collections import Counter
from contextlib import suppress
from functools import lru_cache
from typing import Any

from reactions.history import values
from reactions.history.files import OWN_EXPORT, simplified
from reactions.history.options import COLUMNS, Options, Unreadable

Path = list[str]
Plan = list[tuple[str, list[Path]]]
ABSENT = object()


class Columns:
    def __init__(self, options: Options, noticed: Counter[str], unused: set[str]) -> None:
        self._options, self._noticed, self._unused = options, noticed, unused
        self._plans = lru_cache(maxsize=100)(self._make_plans)

    def ours(self, record: dict[str, Any]) -> dict[str, Any] | None:
        """The values that are not empty, by our names. None for a row that is not wanted."""
        columns, conditions = self._plans(tuple(record))
        if self._options.where and not self._is_wanted(record, conditions):
            return None
        given = {}
        for name, paths in columns:
            if found := self._values(name, record, paths):
                given[name] = found[0]
                if len(found) > 1 and found[0] != found[1] and name not in self._options.names:
                    both = f"The columns {paths[0][0]} and {paths[1][0]} differ"
                    raise Unreadable(f"{name}: {both}. Choose one with --map {name}=COLUMN.")
        for name in [name for name in given if "." in name]:
            column, _, key = name.partition(".")
            rest = values.from_json(given.get(column, {}))
            given[column] = rest | {key: given.pop(name)} if isinstance(rest, dict) else rest
        return given

    def _is_wanted(self, record: dict[str, Any], conditions: Plan) -> bool:
        held = {
            name: [str(v).lower() if isinstance(v, bool) else str(v) for v in found] or [""]
            for name, paths in conditions
            for found in [self._values(f"where {name}", record, paths)]
        }
        met = {name for name, value in self._options.where if value in held[name]}
        return met == held.keys()

    def _values(self, name: str, record: dict[str, Any], paths: list[Path]) -> list[Any]:
        found = []
        for column, *deeper in paths:
            value = _within(record[column], deeper) if deeper else record[column]
            if deeper and value is not ABSENT:
                self._noticed[f"found {name}"] = 1
            if value is not None and value is not ABSENT and value != "":
                found.append(value)
        return found

    def _make_plans(self, theirs: tuple[str, ...]) -> tuple[Plan, Plan]:
        """Where our columns, and those of `--where`, are in a record with these keys."""
        options = self._options
        # Our own export holds each id as it was given.
        options.ids_as_text |= OWN_EXPORT.issubset(theirs)
        mapped = {
            ours: [path for source in options.sources(ours) for path in _paths(source, theirs)]
            for ours in options.names
        }
        taken = [path for paths in mapped.values() for path in paths]
        guessed = {
            ours: [path for path in _paths(ours, theirs) if _is_free(ours, path[0], taken)]
            for ours in COLUMNS
        }
        columns = [(ours, paths) for ours, paths in (guessed | mapped).items() if paths]
        conditions = [(name, _paths(name, theirs)) for name in dict(options.where)]
        used = [*columns, *((f"where {name}", paths) for name, paths in conditions)]
        self._unused |= set(theirs[:100]) - {path[0] for _, paths in used for path in paths}
        self._noticed.update(f"found {n}" for n, paths in used for p in paths if len(p) == 1)
        return columns, conditions


def _paths(source: str, theirs: tuple[str, ...]) -> list[Path]:
    """The column of that very name comes first."""
    alike = [[name] for name in theirs if simplified(name) == simplified(source)]
    steps = source.split(".")
    return sorted(alike, key=lambda path: path != [source]) or [steps] * (steps[0] in theirs)


def _is_free(ours: str, column: str, taken: list[Path]) -> bool:
    """A mapped column is not guessed as well. But an id or a date may well serve twice."""
    if ours.endswith(("_id", "_at", "reaction_type")):
        return True
    return [column] not in (taken if ours.endswith("metadata") else [path[:1] for path in taken])


def _within(value: Any, path: Path) -> Any:
    if isinstance(value, str) and value.startswith(("{", "[")):
        with suppress(Unreadable):
            value = values.from_json(value)
    for key in path:
        if isinstance(value, list) and key.isdecimal() and int(key) < len(value):
            value = value[int(key)]
        else:
            value = value.get(key, ABSENT) if isinstance(value, dict) else ABSENT
    return value
