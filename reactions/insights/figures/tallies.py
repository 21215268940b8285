from chat_engine.db import queries
from chat_engine.db.writes import single_write
from chat_engine.errors import Unavailable
from reactions.insights.models import TallyChange

BATCH = 5000


def fold() -> None:
    """Folds the oldest batch of changes in."""
    if TallyChange.objects.exists():
        _fold()


@single_write
def _fold() -> None:
    queries.execute("SELECT chat_fold_tallies(%s)", [BATCH])


def are_far_behind() -> bool:
    return TallyChange.objects.all()[BATCH:].exists()


def catch_up() -> bool:
    """Makes the tallies current, unless a reader would wait too long, or nothing can be written."""
    if are_far_behind():
        return False
    try:
        fold()
    except Unavailable:
        return False
    return True
