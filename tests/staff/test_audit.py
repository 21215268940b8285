import pytest
from django.db import DatabaseError
from django.test import override_settings

from chat_engine.audit import trail
from tests.support.api import ok, refused

PAGE = "/admin/chat_audit/entry/"


def trail_of(api):
    return [(each["action"], each["target"]) for each in api.service.all("/audit?limit=3")][::-1]


def test_what_a_key_does_is_listed_with_no_users_id_or_words(api, sql):
    session = api.session(visibility="public")
    ok(api.service.put("/messages/m-1", {"session_id": session, "role": "assistant"}))
    ok(api.user("tell-tale guest").react("m-1", "dislike", comment="tell-tale"))
    ok(api.service.put("/messages/m-1/review", {"status": "resolved", "note": "tell-tale"}))
    b"".join(api.service.get("/export?format=csv&user_id=tell-tale+guest&q=tell-tale"))
    ok(api.service.merge("tell-tale guest", "tell-tale account"))
    ok(api.service.delete("/users/tell-tale account"))
    for url in ("https://a.example/one", "https://a.example/one", "https://a.example/a-secret"):
        ok(api.service.put("/webhooks/bi", {"url": url, "enabled": False}))
    ok(api.service.post("/webhooks/bi/rotate-secret"))
    ok(api.service.delete("/webhooks/bi"))

    assert trail_of(api) == [
        ("key.create", f"key tests (#{(number := sql('SELECT id FROM chat_service_keys')[0][0])})"),
        ("review", "message m-1"),
        ("export", "csv"),
        ("user.merge", "two users"),
        ("user.erase", "a user"),
        *(
            (f"endpoint.{verb}", "endpoint bi")
            for verb in ("create", "change", "rotate_secret", "delete")
        ),
    ]
    *by_key, first = api.service.all("/audit")
    assert {each["actor"] for each in by_key} == {f"key tests (#{number})"}
    assert first["actor"] == "Python API"
    stored = str(sql("SELECT * FROM chat_audit"))
    assert "tell-tale" not in stored
    assert "a-secret" not in stored


def test_what_staff_do_is_listed_under_their_names(api, colleague):
    owner, reviewer = colleague("olga", "owner"), colleague("rita", "reviewer")
    message = api.message()
    reviewer.post(f"/admin/chat_insights/review/{message}/", {"status": "ignored"})
    b"".join(reviewer.get("/admin/chat_insights/dashboard/export/csv/"))
    owner.post("/admin/chat_api/servicekey/add/", {"name": "bi"})
    owner.post("/admin/chat_users/userdata/", {"user_id": "ann"})
    owner.post("/admin/chat_staff/invitation/", {"user": "rita", "role": "viewer"})

    assert [(each["actor"], each["action"]) for each in api.service.all("/audit")][-2::-1] == [
        ("olga", "sign_in"),
        ("rita", "sign_in"),
        ("rita", "review"),
        ("rita", "export"),
        ("olga", "key.create"),
        ("olga", "user.erase"),
        ("olga", "staff.change"),
    ]
    assert len(owner.get(PAGE, {"q": message}).context["cl"].result_list) == 1
    assert reviewer.get(PAGE).status_code == 403


def test_a_change_and_its_entry_stand_or_fall_together(api, sql):
    message = api.message()
    ok(api.user("ann").react(message, "like"))
    refused(api.service.put(f"/messages/{message}/review", {"version": 4}), 409)
    assert len(trail_of(api)) == 1

    sql("ALTER TABLE chat_audit ADD CONSTRAINT is_full CHECK (false) NOT VALID")
    try:
        with pytest.raises(DatabaseError, match="is_full"):
            api.service.delete("/users/ann")
    finally:
        sql("ALTER TABLE chat_audit DROP CONSTRAINT is_full")
    assert api.service.counts(message) == (1, 0)


def test_only_retention_takes_an_entry_away(api, staff, sql):
    [(pk,)] = sql(
        "INSERT INTO chat_audit (at, actor, action, target, detail) "
        "VALUES (now() - interval '400 days', 'x', 'export', 'old', '') RETURNING id"
    )
    for statement in ("UPDATE chat_audit SET actor = 'y'", "DELETE FROM chat_audit"):
        with pytest.raises(DatabaseError, match="cannot be changed"):
            sql(statement)
    for verb in ("change", "delete"):
        assert staff.post(f"{PAGE}{pk}/{verb}/", {"post": "yes"}).status_code == 403

    with override_settings(CHAT_ENGINE_AUDIT_RETENTION_DAYS=500):
        trail.prune()
    *others, old = trail_of(api)
    assert old == ("export", "old")
    trail.prune()
    assert trail_of(api) == others
