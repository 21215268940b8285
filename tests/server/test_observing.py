import json

import pytest
from django.db import connection, transaction

from tests.support.api import ok
from tests.support.metrics import samples
from tests.support.waiting import at_once, eventually

ROUTE = "/messages/{message_id}/reaction"


def metric(server, name, **labels):
    [value] = [s.value for s in samples(server.api.service) if (s.name, s.labels) == (name, labels)]
    return value


@pytest.mark.slow
def test_metrics_add_up_across_processes(installation, receiver):
    installation.serve("--workers", "3")
    api = installation.api
    ok(api.service.put("/webhooks/up", {"url": receiver.url}))
    ok(api.service.put("/webhooks/paused", {"url": receiver.url, "enabled": False}))
    message = api.message()
    at_once(lambda number: ok(api.user(f"user-{number % 20}").react(message, "like")), range(40))

    labels = {"method": "POST", "route": ROUTE, "status": "200"}
    assert metric(installation, "chat_engine_requests_total", **labels) == 40
    assert metric(installation, "chat_engine_reactions_total", reaction_type="like") == 20
    assert metric(installation, "chat_engine_webhook_lag_events", endpoint="paused") == 20
    name = "chat_engine_webhook_deliveries_total"
    eventually(lambda: metric(installation, name, endpoint="up", outcome="delivered") == 20)


def test_each_probe_commits_a_write_and_leaves_no_row_behind(api, sql):
    counted = """
        SELECT pg_current_xact_id()::text::bigint, sum(pg_stat_get_xact_tuples_inserted(oid)
            + pg_stat_get_xact_tuples_updated(oid) + pg_stat_get_xact_tuples_deleted(oid))
        FROM pg_class
    """
    sql("SELECT pg_stat_force_next_flush()")
    [(before, _)] = sql(counted)
    for _ in range(20):
        ok(api.nobody.get("/readyz"))
    [(after, rows)] = sql(counted)
    assert after - before > 20
    assert rows == 0


def test_logs_are_json_with_the_requests_id_and_no_secrets(server):
    alice = server.api.user("alice@example.com")
    path = f"/messages/{server.api.message()}/reaction"
    answer = alice.post(path, {"reaction_type": "like"}, headers={"X-Request-ID": "trace-7"})
    assert answer.headers["X-Request-ID"] == "trace-7"
    assert alice.get(path, headers={"X-Request-ID": '"odd"'}).headers["X-Request-ID"].isalnum()

    log = server.processes[0].output
    [line] = [json.loads(line) for line in log.splitlines() if "trace-7" in line]
    assert line.items() >= {"request_id": "trace-7", "route": ROUTE, "status": 200}.items()
    for secret in (server.api.key, alice.headers["Authorization"][7:], "alice@example.com"):
        assert secret not in log


def test_a_failed_request_is_logged_without_its_path(api, sql, caplog):
    with transaction.atomic():
        sql("SET LOCAL statement_timeout = 200")
        with connection.get_new_connection(connection.get_connection_params()) as other:
            other.execute("SELECT chat_lock_user('alice@example.com')")
            assert api.service.delete("/users/alice@example.com").status_code == 503
    assert "DELETE /users/{user_id} 503" in caplog.text
    assert "alice@example.com" not in caplog.text


def test_a_worker_prunes_the_log_by_itself(installation):
    serve = installation.serve()
    ok(installation.api.user("alice").react(installation.api.message(), "like"))
    serve.stop()
    installation.env["CHAT_ENGINE_EVENT_RETENTION_DAYS"] = "0.000001"
    installation.serve()
    assert eventually(lambda: installation.api.events() == [])
