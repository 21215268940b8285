import json
import random
from collections import Counter

import pytest

from tests.support.api import ok
from tests.support.folding import VOTE, fold, in_order, tables
from tests.support.receiver import Receiver
from tests.support.waiting import at_once, eventually
from tests.writes.mix import USERS, WRITES, World

THREADS, EACH = 8, 400

# Refuses any change that does not come through chat_engine.db.writes, which sets this limit.
GUARD = """
    CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        ASSERT current_setting('lock_timeout') <> '0', 'unguarded ' || TG_TABLE_NAME;
        RETURN NULL;
    END $$;
    DO $$ DECLARE name text; BEGIN
        FOR name IN SELECT tablename FROM pg_tables WHERE tablename ~ '^(chat_|message)' LOOP
            EXECUTE 'CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON ' || name
                 || ' EXECUTE FUNCTION guard()';
        END LOOP;
    END $$
"""


@pytest.fixture
def world(installation, receiver):
    installation.env |= {"CHAT_ENGINE_EMOJI_RATE": "100000/hour", "CHAT_ENGINE_LOG_LEVEL": "error"}
    installation.serve()
    api = installation.api
    with installation.connect() as db:
        db.execute(GUARD)
    return World(api, receiver.url)


def churn(world, seed):
    dice = random.Random(seed)
    writes = dice.choices(list(WRITES), WRITES.values(), k=EACH)
    return [(write.__name__, _status(write, world, dice)) for write in writes]


def _status(write, world, dice):
    """On a busy machine, a budget may turn a request away. No other 503 is excused."""
    answer = write(world, dice)
    return (
        429 if answer.status_code == 503 and b"Too many" in answer.content else answer.status_code
    )


def start_import(installation):
    """Its messages are its own, since it would create missing ones in sessions of another kind."""
    rows = [f"old-{n % 40},{USERS[n % 3]},like,2024-01-01\n" for n in range(120)]
    (installation.folder / "old.csv").write_text(
        "".join(["message_id,user_id,reaction_type,updated_at\n", *rows])
    )
    return installation.start("import", "old.csv", "--events")


CLEAR = """
import time
from django.utils import timezone
from chat_engine import retention
while True:
    retention.clearing.each(timezone.now())
    time.sleep(0.5)
"""


@pytest.mark.slow
def test_every_kind_of_write_at_once_leaves_everything_equal_to_the_tables(installation, world):
    service = world.service
    with Receiver() as follower:
        body = {"url": follower.url, "events": ["*"], "batch_size": 100}
        ok(service.put("/webhooks/one-space", body | {"space_id": world.spaces[0]}))
        importing = start_import(installation)
        clearing = installation.start("shell", "-c", CLEAR)
        outcomes = Counter(
            o for part in at_once(lambda n: churn(world, n), range(THREADS)) for o in part
        )
        assert clearing.stop() == 143, clearing.output
        eventually(lambda: service.read("/webhooks/one-space")["lag"]["events"] == 0)

    assert importing.popen.wait() == 0
    assert [outcome for outcome in outcomes if outcome[1] >= 500] == []
    assert {name for name, status in outcomes if status < 300} == {w.__name__ for w in WRITES}
    assert "Traceback" not in installation.processes[0].output
    assert "unguarded" not in (installation.postgres.folder / "log").read_text()

    users = [*USERS, *(signer.did for signer in world.signers.values())]
    stored = tables(service, users)
    named = [row for row in fold(world.api.events()) if row["user_id"]]
    assert named == stored != []

    sessions = {pk: service.get(f"/sessions/{pk}").json() for pk in world.sessions}
    inside = [pk for pk in sessions if sessions[pk].get("space_id") == world.spaces[0]]
    assert [row for row in fold(follower.payloads) if row["user_id"]] == tables(
        service, users, inside
    )

    votes = [row for row in stored if "reaction_type" in row]
    exported = map(json.loads, service.get("/export?format=jsonl").iter_lines())
    assert in_order({field: row[field] for field in VOTE} for row in exported) == votes
    kinds = Counter(row["reaction_type"] for row in votes)
    for group_by in ("day", "space", "tag", "metadata.model"):
        tallied = service.read(f"/stats?group_by={group_by}")
        assert tallied == service.read(f"/stats?group_by={group_by}&since=2000-01-01T00:00:01Z")
        assert (tallied["totals"]["likes"], tallied["totals"]["dislikes"]) == (
            kinds["like"],
            kinds["dislike"],
        )
    assert installation.output_of("rebuild-counts") == "0 counts differed."
