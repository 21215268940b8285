from urllib.parse import quote

from tests.support.api import bad_fields, new_id, ok, refused
from tests.support.waiting import at_once


def test_a_put_creates_once_and_keeps_what_is_left_out(api):
    path = f"/sessions/{new_id()}"
    assert api.service.put(path, {"members": ["alice"], "title": "Trip"}).status_code == 201
    changed = api.service.put(path, {"metadata": {"plan": "pro"}})
    assert changed.status_code == 200
    assert changed.json() == api.service.read(path)
    expected = {"members": ["alice"], "title": "Trip", "metadata": {"plan": "pro"}}
    assert changed.json().items() >= {**expected, "visibility": "private"}.items()


def test_simultaneous_puts_create_once(api):
    path = f"/sessions/{new_id()}"
    statuses = at_once(lambda _: api.service.put(path, {"members": ["a"]}).status_code, range(8))
    assert sorted(statuses) == [200] * 7 + [201]


def test_a_list_of_members_replaces_the_old_one(api, session, alice, bob):
    ok(api.service.put(f"/sessions/{session}", {"members": ["bob", "carol", "carol"]}))
    refused(alice.get(f"/sessions/{session}"), 404, "SESSION_NOT_FOUND")
    assert "members" not in bob.read(f"/sessions/{session}")


def test_one_member_comes_and_goes_whatever_their_id(api, session, message):
    user_id = "https://id.example/users/zoë?x=1"
    path = f"/sessions/{session}/members/{quote(user_id, safe='')}"
    assert [api.service.put(path).status_code for _ in range(2)] == [201, 200]
    ok(api.user(user_id).react(message, "like"))
    assert api.service.delete(path).status_code == 204
    refused(api.user(user_id).react(message, "none"), 404)
    assert api.service.counts(message) == (1, 0)


def test_an_outsider_cannot_tell_a_private_session_from_none(outsider, session, message):
    for template, known in [
        ("/sessions/{}", session),
        ("/sessions/{}/messages", session),
        ("/messages/{}", message),
        ("/messages/{}/reactions", message),
        ("/reactions?message_id={}", message),
    ]:
        private, unknown = (outsider.get(template.format(id_)) for id_ in (known, new_id()))
        assert (private.status_code, private.content) == (unknown.status_code, unknown.content)
    assert outsider.react(message, "like").content == outsider.react(new_id(), "like").content


def test_a_public_session_is_open_to_any_user(api, outsider, session, message):
    ok(api.service.put(f"/sessions/{session}", {"visibility": "public"}))
    ok(outsider.react(message, "like"))


def test_deleting_a_session_is_one_event(api, alice, session, message, sql):
    ok(alice.react(message, "like"))
    assert api.service.delete(f"/sessions/{session}").status_code == 204
    refused(api.service.delete(f"/sessions/{session}"), 404, "SESSION_NOT_FOUND")
    assert sql("SELECT * FROM message_reactions") == []
    _, deleted = api.events()
    assert deleted.pop("timestamp")
    assert deleted == {"event": "session.deleted", "session_id": session}


def test_values_of_the_wrong_kind_are_not_converted(api):
    body = {"members": ["a", 1.5], "title": 5, "metadata": [], "anonymous": "yes", "space_id": True}
    fields = bad_fields(api.service.put(f"/sessions/{new_id()}", body))
    assert set(fields) == {"members[1]", "title", "metadata", "anonymous", "space_id"}
