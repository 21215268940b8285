from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones


def rfc3339(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def zone_named(name: str) -> ZoneInfo:
    if name != "UTC" and name not in _zone_names():
        raise ValueError("Must be the name of a time zone, such as Europe/Paris")
    return ZoneInfo(name)


@cache
def _zone_names() -> set[str]:
    return available_timezones() - {"localtime", "Factory"}
