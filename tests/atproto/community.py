"""A bound space with one post, and the records that people write about it."""

from urllib.parse import quote, urlencode

from tests.atproto.repos import REACTIONS, now, tid
from tests.support.api import new_id, ok
from tests.support.waiting import eventually

THUMB, HEART, PARTY = "U+1F44D", "U+2764 U+FE0F", "U+1F389"


def new_post():
    return f"at://did:plc:{'a' * 24}/net.atrarium.community.post/{tid()}"


class Community:
    def __init__(self, api, id=None, post=None):
        self.api, self.service = api, api.service
        self.id, self.post, self.space = id or new_id()[:8], post or new_post(), api.space()
        self.bind(register_posts=True)

    def bind(self, **body):
        return ok(
            self.service.put(f"/spaces/{self.space}/atproto", {"community_id": self.id, **body})
        )

    def admit(self, did, role="member"):
        ok(self.service.put(f"/spaces/{self.space}/members/{quote(did)}", {"role": role}))

    def reaction(self, did, value=THUMB, **changes):
        emoji = {"type": "unicode" if value.startswith("U+") else "custom", "value": value}
        record = {"$type": REACTIONS, "reactorDid": did, "postUri": self.post, "emoji": emoji}
        return record | {"communityId": self.id, "createdAt": now()} | changes

    def image(self, did, blob):
        record = {"$type": "net.atrarium.emoji.custom", "shortcode": "blob", "blob": blob}
        record |= {"creator": did, "uploadedAt": now(), "format": "png", "size": blob["size"]}
        return record | {"dimensions": {"width": 32, "height": 32}, "animated": False}

    def decision(self, did, uri, status="approved"):
        record = {"$type": "net.atrarium.emoji.approval", "shortcode": "blob", "emojiRef": uri}
        return record | {
            "communityId": self.id,
            "status": status,
            "approver": did,
            "decidedAt": now(),
        }

    def rows(self):
        found = self.service.get(f"/emoji-reactions?{urlencode({'message_id': self.post})}").json()
        return sorted((r["user_id"], r["emoji"], r["created_at"]) for r in found.get("results", []))

    def emoji(self):
        return sorted(emoji for _, emoji, _ in self.rows())

    def reaches(self, *emoji):
        eventually(lambda: self.emoji() == sorted(emoji))

    def custom_emoji(self):
        found = self.service.all(f"/spaces/{self.space}/emoji")
        return [(each["shortcode"], each["status"]) for each in found]
