"""Signs of life, dated by the database's clock alone."""

import math
from dataclasses import dataclass

from chat_engine.db import queries
from chat_engine.db.writes import single_write

BROKER = "broker"
EVERY_SECONDS, SILENT_AFTER = 20, 70

# A beat from the future, after the clock has stepped back, is no sign of life either.
AGE = "abs(extract(epoch FROM now() - beat_at))::float"
# A worker's beat clears the silent workers away, so the last one to die stays on record.
BEAT = f"""
    WITH silent AS (
        DELETE FROM chat_heartbeats
        WHERE %(source)s <> '{BROKER}' AND source NOT IN (%(source)s, '{BROKER}')
          AND {AGE} > {SILENT_AFTER}
    )
    INSERT INTO chat_heartbeats (source, beat_at) VALUES (%(source)s, now())
    ON CONFLICT (source) DO UPDATE SET beat_at = excluded.beat_at
"""


@dataclass(frozen=True)
class Pulse:
    """Its ages are in seconds, and infinite before the first beat."""

    workers: int
    worker_age: float
    broker_age: float


@single_write
def beat(source: str) -> None:
    queries.execute(BEAT, {"source": source})


def pulse() -> Pulse:
    ages: dict[str, float] = dict(queries.rows(f"SELECT source, {AGE} FROM chat_heartbeats"))
    broker_age = ages.pop(BROKER, math.inf)
    workers = sum(age <= SILENT_AFTER for age in ages.values())
    return Pulse(workers, min(ages.values(), default=math.inf), broker_age)
