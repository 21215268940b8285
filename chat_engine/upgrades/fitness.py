import re
from importlib.metadata import version

from django.core.exceptions import ImproperlyConfigured

from chat_engine import fitness
from chat_engine.db import queries


@fitness.checks.add
@fitness.lasting_checks.add
def require_new_enough() -> None:
    if not queries.value("SELECT to_regclass('chat_oldest_release')"):
        return
    own = version("chat-engine-reactions")
    oldest = queries.value("SELECT max(version) FROM chat_oldest_release")
    if oldest and _numbers(own) < _numbers(oldest):
        raise ImproperlyConfigured(
            f"This is release {own}, and the database needs {oldest} or newer. Install that."
        )


def _numbers(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)[:3]]
