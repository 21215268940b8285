"""An idle worker sleeps until a writer wakes it."""

from chat_engine.events.waking import Sleeper
from tests.support.api import ok
from tests.support.databases import other_connection
from tests.support.waiting import eventually

ASLEEP = "SELECT 1 FROM pg_locks WHERE (classid, objid, mode) = (1667785076, 2, 'ExclusiveLock')"
EVENT = "SELECT chat_append_event('webhook.test', now(), NULL, '{}')"


def test_a_commit_wakes_the_sleeper_and_an_open_one_keeps_it_up(sql):
    sleeper = Sleeper()
    with other_connection() as writer:
        writer.execute(EVENT)
        assert (sleeper.sleep(0), sleeper.is_asleep) == (False, False)
        writer.commit()
        assert (sleeper.sleep(0), sleeper.is_asleep) == (False, True)
        assert not sleeper.sleep(0.05)
        writer.execute(EVENT)
        writer.commit()
        assert sleeper.sleep(30)
    sleeper.get_up()
    assert sql(ASLEEP) == []


def test_a_lost_wake_up_only_delays(server, register, receiver, like):
    register(receiver)
    with server.connect() as db:
        eventually(lambda: db.execute(ASLEEP).rowcount)
        [(definition,)] = db.execute("SELECT pg_get_functiondef('chat_wake'::regproc)")
        db.execute("CREATE OR REPLACE FUNCTION chat_wake() RETURNS void AS '' LANGUAGE sql")
        like("ann")
        receiver.wait_for(1)
        db.execute(definition)


def test_events_of_other_spaces_start_no_task_and_do_not_come_later(
    server, register, receiver, like
):
    hook = register(receiver, space_id=server.api.space())
    state = "SELECT cursor, leased_at FROM chat_webhook_endpoints"
    with server.connect() as db:
        cursor, leased_at = db.execute(state).fetchone()
        votes = [
            {"message_id": like.message, "user_id": n, "reaction_type": "like"} for n in range(150)
        ]
        ok(server.api.service.post("/reactions", {"reactions": votes}))
        eventually(lambda: db.execute(state).fetchone()[0] > cursor)
        like("before")
        hook.change(space_id=None)
        assert db.execute(state).fetchone()[1] == leased_at
    like("after")
    hook.settle()
    assert [payload["user_id"] for payload in receiver.payloads] == ["after"]
