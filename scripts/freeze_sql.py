"""Copies the definitions that changed in some .sql files into a new migration's frozen file.

python scripts/freeze_sql.py reactions/migrations/sql/0002_definitions.sql reactions/sql/*.sql
"""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

import sqlparse

ROOT = Path(__file__).parent.parent
NAME = re.compile(r"CREATE OR REPLACE (?:TRIGGER (\w+) [^;]*?ON |FUNCTION |VIEW )(\w+)")


def definitions(paths: Iterable[Path]) -> dict[tuple[str, ...], str]:
    """The last statement that defines each function, view and trigger, without its heading."""
    statements = (each for path in paths for each in sqlparse.split(path.read_text()))
    found = filter(None, map(NAME.search, statements))
    return {match.groups(): match.string[match.start() :] for match in found}


def main(target: Path, *sources: Path) -> None:
    target.unlink(missing_ok=True)
    folders = (
        folder
        for package in ("chat_engine", "reactions", "webhooks")
        for folder in (ROOT / package).rglob("migrations/sql")
    )
    shipped = {sql for each in folders for sql in definitions(sorted(each.iterdir())).values()}
    changed = [sql for sql in definitions(sources).values() if sql not in shipped]
    target.parent.mkdir(exist_ok=True)
    target.write_text("\n\n".join(changed) + "\n")
    print(f"{target}: {len(changed)} definitions")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
