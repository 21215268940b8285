"""Every Unicode emoji, with its names. The `emoji` package says which exist; see data/README.md."""

import json
import re
import threading
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

TONES = "\U0001f3fb\U0001f3fc\U0001f3fd\U0001f3fe\U0001f3ff"
WITHOUT_SELECTORS = dict.fromkeys([0xFE0E, 0xFE0F])
WITHOUT_TONES = dict.fromkeys(map(ord, TONES))


@dataclass(frozen=True)
class Entry:
    emoji: str
    category: str
    names: list[str]
    keywords: list[str]
    skins: list[str]
    """The five skin tones from light to dark, or none."""

    @property
    def name(self) -> str:
        return self.names[0]


class Catalogue:
    def __init__(self) -> None:
        from emoji import EMOJI_DATA, STATUS  # Slow to import, and not needed for likes.

        known = {
            e: data for e, data in EMOJI_DATA.items() if data["status"] == STATUS["fully_qualified"]
        }
        self._qualified = {emoji.translate(WITHOUT_SELECTORS): emoji for emoji in known}
        self._names = {emoji: _slug(data["en"]) for emoji, data in known.items()}
        self._skins = self._find_skins()
        self.entries = self._list_entries()

        self._by_name = {name: emoji for emoji, name in self._names.items()}
        for emoji, data in known.items():
            self._by_name.update(dict.fromkeys(map(_slug, data.get("alias", ())), emoji))
        for entry in self.entries:
            self._by_name.update(dict.fromkeys(entry.names, entry.emoji))
            self._names[entry.emoji] = entry.name
            for number, skin in enumerate(entry.skins, start=2):
                self._names[skin] = f"{entry.name}::skin-tone-{number}"

    def qualify(self, text: str) -> str | None:
        """The fully qualified form, if the text is exactly one emoji."""
        return self._qualified.get(text.translate(WITHOUT_SELECTORS))

    def named(self, name: str) -> str | None:
        return self._by_name.get(name.lower())

    def name_of(self, emoji: str) -> str:
        return self._names.get(emoji) or emoji.strip(":")

    def skins_of(self, emoji: str) -> list[str]:
        return self._skins.get(emoji, [])

    def _find_skins(self) -> dict[str, list[str]]:
        found: dict[str, dict[str, str]] = defaultdict(dict)
        for emoji in self._qualified.values():
            tones = set(emoji) & set(TONES)
            if len(tones) == 1 and (base := self.qualify(emoji.translate(WITHOUT_TONES))):
                found[base][tones.pop()] = emoji
        return {
            base: [by_tone[t] for t in TONES]
            for base, by_tone in found.items()
            if len(by_tone) == 5
        }

    def _list_entries(self) -> list[Entry]:
        table = json.loads((files("reactions.emoji") / "data/names.json").read_bytes())
        rows = {self._qualified[row[0].translate(WITHOUT_SELECTORS)]: row[1:] for row in table}
        taken = {name for _, names, _ in rows.values() for name in names}
        for emoji, name in self._names.items():
            if emoji not in rows and set(emoji).isdisjoint(TONES):
                rows[emoji] = ["new", [f"{name}_emoji" if name in taken else name], []]
        return [
            Entry(emoji, category, names, keywords, self.skins_of(emoji))
            for emoji, (category, names, keywords) in rows.items()
        ]


def _slug(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.lower())
    return re.sub(r"[^a-z0-9_+#*-]", "", plain)


_loading = threading.Lock()
_load = cache(Catalogue)


def catalogue() -> Catalogue:
    """Requests that come together wait for one to load it."""
    with _loading:
        return _load()
