import time
from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

DAY, YEARS_AHEAD = 86400, 10


def rfc3339(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def zone_named(name: str) -> ZoneInfo:
    if name != "UTC" and name not in _zone_names():
        raise ValueError("Must be the name of a time zone, such as Europe/Paris")
    return ZoneInfo(name)


@cache
def _zone_names() -> set[str]:
    return available_timezones() - {"localtime", "Factory"}


@lru_cache(maxsize=32)
def offsets_of(zone: ZoneInfo) -> tuple[list[datetime], list[timedelta]]:
    """When the zone's offset changes, and what it is before, between and after those moments.

    For SQL: PostgreSQL has its own list of zones, and reads a name such as CET as a fixed offset.
    """

    def offset(second: int) -> timedelta:
        return datetime.fromtimestamp(second, zone).utcoffset() or timedelta()

    changes, offsets = [], [offset(0)]
    for start in range(0, int(time.time()) + YEARS_AHEAD * 365 * DAY, 3 * DAY):
        if (later := offset(start + 3 * DAY)) != offsets[-1]:
            seconds = range(start, start + 3 * DAY + 1)
            first = bisect_left(seconds, True, key=lambda second: offset(second) != offsets[-1])
            changes.append(datetime.fromtimestamp(seconds[first], UTC))
            offsets.append(later)
    return changes, offsets
