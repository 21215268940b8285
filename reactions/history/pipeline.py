from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


def ahead(started: Iterator[Callable[[], T]], count: int) -> Iterator[T]:
    """The results in order, with `count` under way. `started` gives what waits for each."""
    under_way = deque(islice(started, count))
    while under_way:
        result = under_way.popleft()()
        under_way.extend(islice(started, 1))
        yield result
