import pytest

from tests.support.api import bad_fields, ok
from tests.support.folding import fold, tables
from tests.support.images import image

WHY = {"comment": "Why", "tags": ["wrong"]}


@pytest.mark.parametrize(
    ("votes", "stands"),
    [
        ([("guest", "like", {})], ("like", None)),
        ([("guest", "like", {}), ("ann", "like", {})], ("like", None)),
        ([("guest", "dislike", WHY), ("ann", "like", {})], ("like", None)),
        ([("ann", "like", {"comment": "Old"}), ("guest", "dislike", WHY)], ("dislike", "Why")),
        ([("ann", "dislike", WHY), ("guest", "dislike", {})], ("dislike", "Why")),
        ([("guest", "dislike", WHY), ("ann", "dislike", {})], ("dislike", "Why")),
    ],
)
def test_the_later_vote_stands_with_its_time_and_no_reason_for_it_is_lost(api, votes, stands):
    message = api.message()
    for user, kind, reason in votes:
        ok(api.user(user).react(message, kind, **reason))
    latest = max(row["updated_at"] for row in api.service.all(f"/messages/{message}/feedback"))
    assert ok(api.service.merge("guest", "ann")) == {"from_user_id": "guest", "into_user_id": "ann"}

    [row] = api.service.all(f"/messages/{message}/feedback")
    assert (row["user_id"], row["reaction_type"], row["comment"]) == ("ann", *stands)
    assert row["updated_at"] == latest
    assert sum(api.service.counts(message)) == 1
    events = api.events()
    assert fold(events) == tables(api.service, ["guest", "ann"])
    ok(api.service.merge("guest", "ann"))
    assert api.events() == events


@pytest.mark.parametrize("signed", [False, True])
def test_emoji_move_and_count_once(api, signed):
    space = api.space(signed=signed)
    message = api.message(api.session(space_id=space, visibility="public"))
    for user, emoji in [("guest", "👍"), ("guest", "🎉"), ("ann", "👍")]:
        ok(api.user(user).add(emoji, message_id=message))
    ok(api.service.merge("guest", "ann"))
    groups = api.user("ann").groups(message_id=message)
    assert [(group["count"], group["users"]) for group in groups] == [(1, ["ann"])] * 2
    assert fold(api.events()) == tables(api.service, ["guest", "ann"])
    for emoji in "👍🎉":
        assert ok(api.user("ann").toggle(emoji, message_id=message))["count"] == 0


def test_memberships_roles_and_authorship_move(api):
    space = api.space({"guest": "moderator", "7": "member"})
    sessions = [api.session(members=["guest"]), api.session(members=["guest", 7])]
    body = {"session_id": sessions[0], "role": "user", "content": "Hi", "author_id": "guest"}
    message = api.message(**body, session=sessions[0])
    ok(api.user("guest").upload(space, "blob", image()))
    ok(api.service.merge("guest", 7))

    assert [api.service.read(f"/sessions/{pk}")["members"] for pk in sessions] == [["7"], ["7"]]
    assert api.user("7").read(f"/spaces/{space}")["my_role"] == "moderator"
    assert api.user("guest").get(f"/spaces/{space}").status_code == 404
    assert api.service.all(f"/spaces/{space}/emoji")[0]["uploaded_by"] == "7"
    assert ok(api.service.put(f"/messages/{message}", body))["author_id"] == "7"
    assert bad_fields(api.service.merge("7", 7)) == ["into_user_id"]
