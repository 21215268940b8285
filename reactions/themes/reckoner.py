"""The process that holds the model and does all the arithmetic: see helper.py.

It remembers no vector, and knows nothing of the database.
"""

import os
import pickle
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from reactions.themes import grouping
from reactions.themes.embedding import Model
from reactions.themes.grouping import UNSORTED, Shape, Vectors

Members = dict[int, list[bytes]]
"""Some vectors of each theme."""
Place = tuple[int | None, float]


class Reckoner:
    def load(self, name: str) -> None:
        self._model = Model(name)
        self.embed(["A first text shows whether it works."])

    def embed(self, texts: Sequence[str]) -> list[bytes]:
        return [each.tobytes() for each in self._model.embed(texts).astype(np.float16)]

    def place(self, vectors: Sequence[bytes], members: Members) -> list[Place]:
        themes = list(members)
        nearest, fits = grouping.place(_read(vectors), _shapes(members))
        return [
            (None if n == UNSORTED else themes[n], float(fit))
            for n, fit in zip(nearest, fits, strict=True)
        ]

    def group(
        self, vectors: Sequence[bytes], smallest: int, beside: Members
    ) -> list[dict[int, float]]:
        """The groups that are none of those `beside`, the largest first: places, and their fit."""
        read, known = _read(vectors), _shapes(beside)
        labels = grouping.group(read, smallest)
        found = []
        for label in set(labels.tolist()) - {UNSORTED}:
            [own] = np.nonzero(labels == label)
            shape = Shape.of(read[own])
            if not known or grouping.is_new(shape, known):
                fits = grouping.place(read[own], [shape])[1]
                found.append(dict(zip(own.tolist(), fits.tolist(), strict=True)))
        return sorted(found, key=len, reverse=True)


def _read(vectors: Sequence[bytes]) -> Vectors:
    return np.frombuffer(b"".join(vectors), np.float16).reshape(len(vectors), -1).astype(np.float32)


def _shapes(members: Members) -> list[Shape]:
    return [Shape.of(_read(own)) for own in members.values()]


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(19)
    # Whatever a library prints must not get among the answers.
    answers, reckoner = os.fdopen(os.dup(1), "wb"), Reckoner()
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        while True:
            name, arguments = pickle.load(sys.stdin.buffer)
            outcome: tuple[object, str | None]
            try:
                outcome = getattr(reckoner, name)(*arguments), None
            except Exception as error:
                outcome = None, " ".join(str(error).split())[:300] or type(error).__name__
            pickle.dump(outcome, answers)
            answers.flush()


if __name__ == "__main__":
    main()
