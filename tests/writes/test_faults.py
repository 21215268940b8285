"""What a write does when it meets a lock, a deadlock or a database that takes no writes."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from django.db import connection, transaction

from chat_engine import errors
from chat_engine.db import locks, queries, writes
from reactions import api as reactions
from tests.support.api import ok, refused
from tests.support.waiting import at_once, eventually

WAITING = "SELECT count(*) FROM pg_locks WHERE NOT granted"


@contextmanager
def holding(statement, *params):
    """Another connection that keeps the statement's locks until the block ends."""
    with connection.get_new_connection(connection.get_connection_params()) as other:
        other.execute(statement, params)
        yield other


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(writes, "LOCK_SECONDS", 0.3)


def test_erasure_and_deletion_wait_for_each_other_without_a_deadlock(api, sql, monkeypatch):
    monkeypatch.setattr(writes, "ATTEMPTS", 1)
    for _ in range(20):
        session = api.session(members=["x"])
        for message in [api.message(session, author_id="x") for _ in range(3)]:
            ok(api.user("x").react(message, "like", comment="Mine"))
            ok(api.user("x").add("👍", message_id=message))
        work = [lambda: reactions.erase_user("x"), lambda s=session: reactions.delete_session(s)]
        at_once(lambda act: act(), work)
    assert sql("SELECT 1 FROM message_reactions") == []


def test_a_write_that_loses_a_deadlock_runs_again(api):
    both_hold_one, tries = threading.Barrier(2), []

    @writes.write
    def lock_both(users):
        tries.append(users)
        locks.user(users[0])
        if len(tries) <= 2:
            both_hold_one.wait()
        locks.user(users[1])

    at_once(lock_both, ["ab", "ba"])
    assert len(tries) == 3


def test_a_row_that_comes_and_goes_during_a_put_is_no_fault(api):
    space, rivals = api.space(), ["PUT"]
    path = f"/spaces/{space}/members/cy"

    def elsewhere(method):
        at_once(lambda _: api.service.request(method, path), [1])

    def with_a_rival(execute, sql, *rest):
        if not (rivals and sql.startswith('INSERT INTO "chat_space_members"')):
            return execute(sql, *rest)
        elsewhere(rivals.pop())
        try:
            return execute(sql, *rest)
        finally:
            elsewhere("DELETE")

    with connection.execute_wrapper(with_a_rival):
        assert api.service.put(path).status_code == 201
    assert rivals == []


def test_a_held_lock_is_a_problem_and_the_hosts_transaction_goes_on(message, sql, impatient):
    with holding("SELECT chat_lock_user('alice')"), transaction.atomic():
        sql("SET LOCAL lock_timeout = '77s'")
        for blocked in (
            lambda: reactions.react(message, user_id="alice", reaction_type="like"),
            lambda: reactions.erase_user("alice"),
        ):
            with pytest.raises(errors.Unavailable, match="Another change"):
                blocked()
        assert reactions.react(message, user_id="bob", reaction_type="like").changed
        assert sql("SHOW lock_timeout") + sql("SHOW statement_timeout") == [("77s",), ("0",)]
    assert reactions.get_counts([message]).popitem()[1].likes == 1


def test_a_statement_has_a_time_limit_that_ends_with_its_write(sql):
    with pytest.raises(errors.Unavailable, match="took too long"):
        writes.Writer(0.05)(queries.execute)("SELECT pg_sleep(5)")
    assert writes.single_write(queries.value)("SHOW statement_timeout") == "30s"
    assert sql("SHOW statement_timeout") == [("0",)]


def test_the_admin_says_so_too(staff, message, impatient):
    with holding("SELECT FROM messages FOR UPDATE"):
        page = staff.post(f"/admin/chat_conversations/message/{message}/delete/", {"post": "yes"})
    assert (page.status_code, page.headers["Retry-After"]) == (503, "1")
    assert "Another change" in page.text


def test_one_users_held_lock_takes_few_threads_and_ends_in_503(installation):
    installation.serve("--workers=1", "--only=web")
    api, message = installation.api, installation.api.message()
    with installation.connect() as db, ThreadPoolExecutor(16) as threads:
        db.execute("BEGIN; SELECT chat_lock_user('alice')")
        toggles = [
            threads.submit(api.user("alice").toggle, "👍", message_id=message) for _ in range(16)
        ]
        eventually(lambda: sum(toggle.done() for toggle in toggles) >= 14)
        ok(api.user("bob").react(message, "like"))
        assert db.execute(WAITING).fetchone()[0] <= 2
        for toggle in toggles:
            refused(toggle.result(), 503, "UNAVAILABLE")


def test_a_read_only_spell_is_503_and_ends_by_itself(installation, receiver):
    installation.serve("--workers=1")
    api, message = installation.api, installation.api.message()
    ok(api.service.put("/webhooks/one", {"url": receiver.url}))
    with installation.connect() as db:
        db.execute("ALTER DATABASE postgres SET default_transaction_read_only = on")
        db.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE pid <> pg_backend_pid() AND backend_type = 'client backend'"
        )
        for response in at_once(lambda n: api.user(str(n)).react(message, "like"), range(12)):
            assert "read-only" in refused(response, 503, "UNAVAILABLE")
        refused(api.nobody.get("/readyz"), 503)
        at_once(lambda _: api.service.counts(message), range(12))
        failed = installation.run("create-key", "another")
        assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
        assert "read-only" in failed.stderr
        db.execute("ALTER DATABASE postgres RESET default_transaction_read_only")
    at_once(lambda n: ok(api.user(str(n)).react(message, "like")), range(12))
    ok(api.nobody.get("/readyz"))
    receiver.wait_for(12)
