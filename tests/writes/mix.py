"""Every kind of write, each aimed at random at one of a few rows."""

import time
from collections import Counter

from tests.support.api import new_id, ok
from tests.support.images import image
from tests.support.signing import Signer, b64

USERS = ["ann", "ben", "cy", "di"]
EMOJI = ["👍", "🎉", ":blob:"]
TEXT = "Hello, world"
WRITES = {}


def weight(times):
    return lambda write: WRITES.setdefault(write, times)


class World:
    def __init__(self, api, hook_url):
        self.api, self.service, self.hook_url = api, api.service, hook_url
        self.spaces = [api.space() for _ in range(2)]
        self.signed_space = api.space(signed=True)
        self.sessions = [new_id() for _ in range(4)]
        self.signed_session, self.anonymous_session = self.sessions[:2]
        self.messages = {new_id(): session for session in self.sessions for _ in range(2)}
        # A deleted message comes back only with another body.
        self.lives = Counter()
        self.signers = {u: Signer(u, self.signed_space, self.signed_session) for u in USERS}
        ok(self.service.put("/webhooks/spare", {"url": hook_url, "events": ["*"]}))

    def user(self, dice):
        return self.api.user(dice.choice(USERS))

    def message(self, dice):
        return dice.choice(list(self.messages))

    def target(self, dice):
        message = self.message(dice)
        passage = {"message_id": message, "block_id": "main", "start": 0, "end": 5}
        return dice.choice(
            [{"session_id": self.messages[message]}, {"message_id": message}, passage]
        )

    def session_body(self, dice, session):
        signed = session == self.signed_session
        return {
            "space_id": self.signed_space if signed else dice.choice([None, *self.spaces]),
            "anonymous": session == self.anonymous_session,
            "visibility": "public",
            "members": dice.sample(USERS, 2),
        }

    def draft(self, message):
        number = list(self.messages).index(message)
        return {
            "message_id": message,
            "session_id": self.messages[message],
            "role": "assistant",
            "content": TEXT,
            "author_id": USERS[number % len(USERS)],
            "metadata": {"model": f"model-{number % 3}", "life": self.lives[message]},
        }


@weight(30)
def vote(world, dice):
    kind = dice.choice(["like", "dislike", "none"])
    reason = {"comment": dice.choice(["", "Why"]), "tags": dice.sample("xyz", dice.randint(0, 2))}
    more = reason if kind != "none" and dice.random() < 0.5 else {}
    return world.user(dice).react(world.message(dice), kind, **more)


@weight(3)
def vote_in_bulk(world, dice):
    votes = [
        {"message_id": world.message(dice), "user_id": dice.choice(USERS), "reaction_type": kind}
        for kind in dice.choices(["like", "dislike", "none"], k=6)
    ]
    return world.service.post("/reactions", {"reactions": votes})


@weight(25)
def toggle_emoji(world, dice):
    return world.user(dice).toggle(dice.choice(EMOJI), **world.target(dice))


@weight(2)
def moderate_emoji(world, dice):
    listed = world.service.get(f"/emoji-reactions?message_id={world.message(dice)}")
    for reaction in listed.json().get("results", [])[:1]:
        return world.service.delete(f"/emoji-reactions/{reaction['id']}")
    return listed


@weight(8)
def put_session(world, dice):
    session = dice.choice(world.sessions)
    return world.service.put(f"/sessions/{session}", world.session_body(dice, session))


@weight(12)
def put_messages(world, dice):
    drafts = [world.draft(message) for message in dice.sample(list(world.messages), 3)]
    return world.service.post("/messages", {"messages": drafts})


@weight(4)
def record_turns(world, dice):
    turns = [
        {
            "session_id": world.messages[after],
            "user_id": dice.choice(USERS),
            "after": after,
            "messages": [{"message_id": dice.randrange(50), "role": "user", "content": TEXT}],
        }
        for after in dice.sample(list(world.messages), 3)
    ]
    return world.service.post("/turns", {"turns": turns})


@weight(4)
def put_turn(world, dice):
    drafts = [world.draft(message) for message in dice.sample(list(world.messages), 2)]
    sessions = [{"session_id": draft["session_id"]} for draft in drafts]
    sessions = [each | world.session_body(dice, each["session_id"]) for each in sessions]
    return world.service.post("/messages", {"sessions": sessions, "messages": drafts})


@weight(6)
def edit_message(world, dice):
    body = dice.choice(
        [
            {"content": dice.choice([TEXT, f"{TEXT}!", f"Oh. {TEXT}", "Other words"])},
            {"metadata": {"model": dice.choice(["edited", None])}},
            {"private_metadata": {"model": dice.choice(["private", None])}},
        ]
    )
    return world.service.edit(world.message(dice), **body)


@weight(3)
def merge_users(world, dice):
    return world.service.merge(*dice.sample(USERS, 2))


@weight(2)
def review_message(world, dice):
    body = {"status": dice.choice(["open", "resolved", "ignored"]), "note": "Seen"}
    return world.service.put(f"/messages/{world.message(dice)}/review", body)


@weight(1)
def delete_session(world, dice):
    session = dice.choice(world.sessions)
    world.lives.update(message for message, own in world.messages.items() if own == session)
    return world.service.delete(f"/sessions/{session}")


@weight(2)
def delete_message(world, dice):
    world.lives[message := world.message(dice)] += 1
    return world.service.delete(f"/messages/{message}")


@weight(2)
def erase_user(world, dice):
    return world.service.delete(f"/users/{dice.choice(USERS)}")


@weight(2)
def hide_or_show(world, dice):
    method = dice.choice(["PUT", "DELETE", "DELETE"])
    return world.service.request(method, f"/messages/{world.message(dice)}/hidden")


@weight(3)
def change_members(world, dice):
    place = dice.choice([f"sessions/{dice.choice(world.sessions)}", f"spaces/{world.spaces[0]}"])
    method = dice.choice(["PUT", "DELETE"])
    return world.service.request(method, f"/{place}/members/{dice.choice(USERS)}")


@weight(1)
def change_space(world, dice):
    return world.service.put(f"/spaces/{dice.choice(world.spaces)}", {"quick_emoji": ["🎉"]})


@weight(3)
def change_custom_emoji(world, dice):
    space, luck = dice.choice(world.spaces), dice.random()
    if luck < 0.4:
        return world.service.upload(space, "blob", image())
    if luck < 0.85:
        return world.service.review(space, "blob", "approved")
    return world.service.delete(f"/spaces/{space}/emoji/blob")


@weight(2)
def link_or_unlink_key(world, dice):
    user = dice.choice(USERS)
    method = dice.choice(["PUT", "DELETE"])
    return world.service.request(method, f"/users/{user}/keys/{world.signers[user].did}")


@weight(3)
def hand_in_records(world, dice):
    signer = world.signers[dice.choice(USERS)]
    added = signer.add("👍", dice.choice(list(world.messages)[:2]), ts=time.time_ns() // 10**6)
    records = [added, signer.remove(added, ts=time.time_ns() // 10**6)][: dice.randint(1, 2)]
    body = {"records": [b64(record) for record in records]}
    return world.service.post(f"/spaces/{world.signed_space}/records", body)


@weight(2)
def bind_or_unbind(world, dice):
    method, body = dice.choice(
        [("PUT", {"community_id": "c", "register_posts": True}), ("DELETE", None)]
    )
    return world.service.request(method, f"/spaces/{world.spaces[0]}/atproto", body)


@weight(2)
def change_endpoint(world, dice):
    method, action, body = dice.choice(
        [
            (
                "PUT",
                "",
                {"url": world.hook_url, "kind": "webhook", "events": ["*"], "batch_size": 50},
            ),
            (
                "PUT",
                "",
                {"url": world.hook_url, "kind": "langfuse", "options": {"trace_key": "model"}},
            ),
            ("POST", "/fill", None),
            ("POST", "/test", None),
            ("POST", "/replay", {"failed_only": True}),
            ("POST", "/rotate-secret", None),
            ("DELETE", "", None),
        ]
    )
    return world.service.request(method, f"/webhooks/spare{action}", body)


@weight(2)
def read_what_writes(world, dice):
    return world.service.get(dice.choice(["/stats", "/events?limit=1"]))
