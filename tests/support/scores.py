"""One story of votes, after which a tracing tool must equal the tables."""

import secrets

from tests.support.api import new_id, ok
from tests.support.waiting import eventually


class Story:
    """`tool` has `trace(id)` to start one, and `scores(id)` as (user, liked, comment)."""

    def __init__(self, api, tool):
        self.api, self.service, self.tool = api, api.service, tool
        self.traces = {}
        self.ann, self.bob, self.eve = (f"{name}-{new_id()}" for name in ("ann", "bob", "eve"))

    def answer(self, session=None, arrived=True):
        trace = secrets.token_hex(16)
        if arrived:
            self.tool.trace(trace)
        message = self.api.message(session, private_metadata={"trace_id": trace})
        self.traces[message] = trace
        return message

    def vote(self, user, message, kind="like", **more):
        ok(self.api.user(user).react(message, kind, **more))

    def stored(self, message):
        votes = self.service.get(f"/messages/{message}/feedback").json().get("results", [])
        return sorted(
            (v["user_id"], v["reaction_type"] == "like", v["comment"] or "") for v in votes
        )

    def ends_equal(self, hook, only=None):
        """With `only`, the tool has no score of any other message."""
        eventually(lambda: hook.read()["lag"]["events"] == 0, 90)
        for message, trace in self.traces.items():
            wanted = self.stored(message) if only is None or message in only else []
            assert sorted(self.tool.scores(trace)) == wanted

    def tell(self, hook):
        ann, bob, eve = self.ann, self.bob, self.eve
        session = self.api.session(visibility="public")
        kept, deleted, in_session = self.answer(), self.answer(), self.answer(session)
        for message in (kept, deleted, in_session):
            for user in (ann, bob, eve):
                self.vote(user, message, "dislike", comment="Trop court ✂", tags=["terse"])
        self.ends_equal(hook)
        assert len(self.tool.scores(self.traces[kept])) == 3

        self.vote(ann, kept, "like")
        self.vote(bob, kept, "dislike", comment="Changed")
        self.vote(eve, kept, "none")
        self.ends_equal(hook)

        self.vote(eve, kept)
        ok(self.service.delete(f"/messages/{deleted}"))
        ok(self.service.delete(f"/sessions/{session}"))
        ok(self.service.merge(bob, "account"))
        ok(self.service.delete(f"/users/{ann}"))
        self.ends_equal(hook)
        assert self.stored(kept) == [("account", False, "Changed"), (eve, True, "")]

        assert hook.post("replay")["queued"] > 0
        self.ends_equal(hook)
