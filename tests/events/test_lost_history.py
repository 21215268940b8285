"""A restore or a failover gives log positions out again."""

import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest

from chat_engine.cursors import encode_cursor
from tests.support.api import ok, refused
from tests.support.processes import Installation
from tests.support.streams import Stream
from tests.support.waiting import eventually


def vote(api, message, users):
    for user in users:
        ok(api.user(user).react(message, "like"))


def cursor_of(api):
    return api.service.read("/events?limit=1000")["next"]


def test_a_cursor_without_a_token_ends_where_a_restored_log_does(api, sql):
    message = api.message()
    vote(api, message, "ab")
    api.events()
    sql("DELETE FROM chat_histories")
    assert cursor_of(api) == encode_cursor(2)
    vote(api, message, "cde")
    # As release 1.1.0's web gives them, beside today's.
    assert len(api.service.read(f"/events?cursor={encode_cursor(3)}")["results"]) == 2
    sql("COMMENT ON TABLE chat_event_log IS 'restored'")
    try:
        assert len(api.service.read(f"/events?cursor={encode_cursor(2)}")["results"]) == 3
        refused(api.service.get(f"/events?cursor={encode_cursor(3)}"), 410)
    finally:
        sql("COMMENT ON TABLE chat_event_log IS NULL")


@contextmanager
def by_backup(installation):
    installation.output_of("backup", "engine.sql.gz")
    yield
    installation.processes[-1].stop()
    shutil.rmtree(installation.folder / "data/postgres")
    installation.output_of("restore", "engine.sql.gz")
    installation.serve()


@contextmanager
def by_failover(installation):
    """To a replica that has the same files, and lags. The engine's processes go on."""
    data, replica = installation.folder / "data/postgres/data", installation.folder / "replica"

    @contextmanager
    def stopped():
        # `serve` would start the database again at once.
        supervisor = installation.processes[-1].popen
        supervisor.send_signal(signal.SIGSTOP)
        installation.postgres.stop()
        yield
        supervisor.send_signal(signal.SIGCONT)

    with stopped():
        subprocess.run(["cp", "-a", data, replica], check=True)
    yield
    with stopped():
        shutil.rmtree(data)
        replica.rename(data)


@pytest.mark.slow
@pytest.mark.parametrize("going_back", [by_backup, by_failover])
def test_a_position_of_the_lost_history_is_refused_for_good(going_back, installation, tmp_path):
    (tmp_path / "peer").mkdir()
    with Installation(tmp_path / "peer") as peer:
        for side in (installation, peer):
            side.serve()
            ok(side.api.service.put("/spaces/team", {"signed": True}))
            ok(side.api.service.put("/sessions/S", {"space_id": "team", "visibility": "public"}))
            ok(side.api.service.put("/messages/M", {"session_id": "S", "role": "assistant"}))
        api = installation.api
        ok(peer.api.service.put("/spaces/team/peers/p", {"url": installation.url, "key": api.key}))

        def act(users, emoji):
            eventually(lambda: all(api.service.get("/readyz").ok for _ in range(30)))
            for user in users:
                eventually(lambda: api.user(user).react("M", "like").ok)  # noqa: B023
                eventually(lambda: api.user(user).add(emoji, message_id="M").ok)  # noqa: B023

        def peer_has(emoji, count):
            eventually(lambda: peer.api.service.emoji_counts(message_id="M").get(emoji) == count)

        def records(cursor=""):
            return api.service.get(f"/spaces/team/records?cursor={cursor}")

        act("ab", "👍")
        kept, kept_records = cursor_of(api), ok(records())["latest"]
        with going_back(installation):
            act("cd", "🎉")
            with Stream.of(api.user("ann"), "/sessions/S") as stream:
                act("e", "🎉")
                stream.next()
            lost, lost_records = cursor_of(api), ok(records())["latest"]
            peer_has("🎉", 3)
            peer.processes[-1].stop()

        for users in ("", "fghijk"):
            act(users, "👀")
            refused(api.service.get(f"/events?cursor={lost}"), 410)
            refused(records(lost_records), 410)
            with Stream.of(api.user("ann"), "/sessions/S", last_id=stream.last_id) as resumed:
                assert resumed.next() == "reset"
        assert len(api.service.read(f"/events?cursor={kept}")["results"]) == 12
        assert len(ok(records(kept_records))["results"]) == 6
        peer.serve()
        peer_has("👀", 6)

        # A restart loses nothing, and so ends no cursor.
        latest = cursor_of(api)
        installation.postgres.stop()
        act("l", "👀")
        assert len(api.service.read(f"/events?cursor={latest}")["results"]) == 2
