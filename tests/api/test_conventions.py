import re

import pytest
from drf_spectacular.drainage import GENERATOR_STATS

from chat_engine.api.openapi import describe
from tests.support.api import bad_fields, new_id, ok, refused


@pytest.mark.parametrize(
    ("data", "status", "cause"),
    [
        (b'{"reaction_type": ', 400, "not valid JSON"),
        (b"", 400, "reaction_type: This field is required"),
        (b"[]", 400, "JSON object"),
        (b"null", 400, "body"),
        (b'{"reaction_type": "love"}', 400, "like, dislike, none"),
        (b'{"reaction_type": ["like"]}', 400, "like, dislike, none"),
        (b'{"reaction_type": NaN}', 400, "NaN"),
        (b'{"reaction_type": 1e999}', 400, "too large"),
        (b'{"reaction_type": ' + b"9" * 5000 + b"}", 400, "too long"),
        (b'{"reaction_type": "like", "comment": "\\u0000"}', 400, "NUL"),
        (b'{"\\ud800": 1}', 400, "surrogate"),
        (b'{"reaction_type": "like", "comment": "caf\xe9"}', 400, "not valid utf-8"),
        (b"[" * 33 + b"]" * 33, 400, "nested more than 32"),
        (b"[" * 60_000, 400, "nested more than 32"),
        (b" " * 70_000, 413, "limit here is 65536"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_body_is_refused_with_its_cause(alice, message, data, status, cause):
    assert cause in refused(alice.post(f"/messages/{message}/reaction", data=data), status)


@pytest.mark.parametrize(
    ("encoding", "charset"),
    [
        ("utf-8-sig", ""),
        ("utf-8-sig", "; charset=utf-8"),
        ("utf-16", ""),
        ("utf-16-be", ""),
        ("utf-32", ""),
        ("cp1252", "; charset=windows-1252"),
    ],
)
def test_json_is_read_in_the_encoding_it_marks(alice, message, encoding, charset):
    data = '{\r\n"reaction_type": "like",\r\n"comment": "café"\r\n}\r\n'.encode(encoding)
    headers = {"Content-Type": f"application/json{charset}"}
    ok(alice.post(f"/messages/{message}/reaction", data=data, headers=headers))
    assert alice.read(f"/messages/{message}/reactions")["my_comment"] == "café"


def test_a_form_is_told_to_be_json(alice, message):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    response = alice.post(f"/messages/{message}/reaction", data=b"a=b", headers=headers)
    assert "application/json" in refused(response, 400)


def test_unknown_fields_are_named(api, alice, message):
    assert bad_fields(alice.react(message, "like", user_id="bob", likes=9)) == ["user_id", "likes"]
    assert api.events() == []


def test_letter_case_and_a_trailing_slash_change_nothing(alice, message):
    response = alice.post(f"/messages/{message.upper()}/reaction/", {"reaction_type": "like"})
    assert ok(response)["message_id"] == message


def test_unknown_routes_methods_and_ids_are_problems_too(alice, message):
    refused(alice.get("/nowhere"), 404, "NOT_FOUND")
    wrong_method = alice.get(f"/messages/{message}/reaction")
    refused(wrong_method, 405, "METHOD_NOT_ALLOWED")
    assert wrong_method.headers["Allow"] == "POST, OPTIONS"
    assert bad_fields(alice.get(f"/messages/{'x' * 256}")) == ["message_id"]
    refused(alice.get("/reactions?" + "a=1&" * 2000), 400)


def test_times_are_utc_with_microseconds(alice, message):
    created_at = alice.read(f"/messages/{message}")["created_at"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z", created_at)


@pytest.mark.parametrize("query", ["limit=0", "limit=1001", "limit=x", "cursor=x", "cursor=WzFd"])
def test_bad_paging_is_named(alice, session, query):
    assert bad_fields(alice.get(f"/sessions/{session}/messages?{query}")) == [query.split("=")[0]]


@pytest.mark.parametrize(("origin", "allowed"), [("app.example", True), ("other.example", False)])
def test_only_listed_origins_may_call(api, origin, allowed):
    headers = {"Origin": f"https://{origin}", "Access-Control-Request-Method": "POST"}
    for method in ("OPTIONS", "POST"):
        response = api.nobody.request(method, f"/messages/{new_id()}/reaction", headers=headers)
        assert ("Access-Control-Allow-Origin" in response.headers) == allowed


def test_health_and_the_description_need_no_credentials(api):
    assert api.nobody.read("/healthz") == api.nobody.read("/readyz") == {"status": "ok"}
    assert "post" in api.nobody.read("/openapi.json")["paths"]["/messages/{message_id}/reaction"]


def test_no_two_shapes_in_the_openapi_file_share_a_name():
    describe()
    assert not GENERATOR_STATS
