"""Writing files, so that a part never passes for the whole."""

import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO

from django.core.management.base import CommandError

STANDARD = Path("-")
"""Standard output or input, where a command takes a file."""


@contextmanager
def writing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """A command's output. A full disk or a closed pipe ends the command with one line."""
    try:
        with nullcontext(sys.stdout.buffer) if path == STANDARD else replacing(path, mode) as file:
            yield file
            file.flush()
    except OSError as error:
        if path == STANDARD:
            # Python would flush again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        name = "to standard output" if path == STANDARD else path
        raise CommandError(f"Cannot write {name}: {error.strerror}") from error


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """A file that takes the place of the path, or of what it links to, only once it is whole."""
    try:
        earlier = path.stat().st_mode
    except FileNotFoundError:
        earlier = stat.S_IFREG | mode
    if not stat.S_ISREG(earlier) or _is_descriptor(path):
        with path.open("ab") as file:
            yield file
        return
    path = path.resolve()
    draft = path.with_name(f".chat-engine-{secrets.token_hex(8)}.part")
    mode &= earlier
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _is_descriptor(path: Path) -> bool:
    """Such as /dev/stdout, which must be written to also where the shell has made it a file."""
    if path.parent.resolve() == Path("/dev/fd").resolve():
        return True
    return path.is_symlink() and _is_descriptor(path.parent / path.readlink())
