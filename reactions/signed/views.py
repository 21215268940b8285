from uuid import UUID

from django.db.models import Q
from django.http import HttpResponse
from rest_framework import serializers

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.bodies import MB
from chat_engine.api.callers import Access
from chat_engine.api.fields import Body, Items, OneOf, Text, Time, UserId, rendered
from chat_engine.api.paging import PageQuery, page_of, paginate
from chat_engine.api.responses import answer, no_content, stored
from chat_engine.errors import NotFound
from chat_engine.events import history
from chat_engine.events.history import Mark
from chat_engine.outbound.fields import HttpUrl
from chat_engine.users.views import UserPathView
from reactions.signed import intake, keys, peers, selectors

MAX_RECORDS = 500


class RecordsBody(Body):
    records = Items(child=Text(allow_blank=True), max_length=MAX_RECORDS, help_text="In base64.")


class RecordOutcome(serializers.Serializer):
    cid = Text(allow_null=True)
    status = OneOf(["stored", "duplicate", "waiting", "rejected"])
    detail = Text(allow_null=True)


class RecordOutcomes(serializers.Serializer):
    results = RecordOutcome(many=True)


class RecordAnswer(serializers.Serializer):
    cid = Text()
    data = Text(help_text="In base64.")  # type: ignore[assignment]


class RecordPage(serializers.Serializer):
    results = RecordAnswer(many=True)
    next = Text(allow_null=True)
    latest = Text(help_text="Always set: the cursor from which to poll for more.")


class KeyAnswer(serializers.Serializer):
    user_id = UserId()
    did = Text()


class PeerBody(Body):
    url = HttpUrl(help_text="Where the other installation's API is.")
    key = Text(max_length=8192, help_text="A read-only service key of it.")


class PeerAnswer(serializers.Serializer):
    name = Text()
    url = HttpUrl(help_text="With `***` for what may be a secret.")
    pulled_at = Time(allow_null=True)
    error = Text(allow_null=True, help_text="Why the last pull failed, if it did.")


class RecordsView(ApiView):
    @operation(Access.ANY, {200: RecordPage, 409: None, 410: None}, query=PageQuery)
    def get(self, call: Call, space_id: UUID) -> HttpResponse:
        """List the records whose target the caller may see"""
        space = selectors.signed_space(space_id, viewer=call.viewer)
        after = Mark.of(call.query["cursor"]) if "cursor" in call.query else Mark(0)
        limit = call.query["limit"]
        rows = selectors.records_after(after, space, viewer=call.viewer, limit=limit + 1)
        page = rows[:limit]
        latest = (history.mark("records", page[-1].pk) if page else after).cursor
        results = [selectors.describe(record) for record in page]
        following = latest if len(rows) > limit else None
        return answer({"results": results, "next": following, "latest": latest})

    @operation(Access.ANY, {200: RecordOutcomes, 409: None}, body=RecordsBody, max_bytes=MB)
    def post(self, call: Call, space_id: UUID) -> HttpResponse:
        """Hand in signed records

        Each is judged alone. A user may send only those of a key that is linked to them.
        """
        selectors.signed_space(space_id, viewer=call.viewer)
        outcomes = intake.receive(space_id, call.body["records"], sender=call.viewer)
        return answer(rendered(RecordOutcomes, {"results": outcomes}))


class RecordView(ApiView):
    @operation(Access.ANY, {200: RecordAnswer})
    def get(self, call: Call, cid: str) -> HttpResponse:
        """Read a record by its SHA-256 or BLAKE2b-256 CID"""
        named = Q(cid=cid) | Q(blake2b_cid=cid)
        if record := selectors.visible_records(call.viewer).filter(named).first():
            return answer(selectors.describe(record) | {"cid": cid})
        raise NotFound("No such record.")


class KeyView(UserPathView):
    @operation(Access.SERVICE, {200: KeyAnswer, 201: KeyAnswer, 409: None})
    def put(self, call: Call, user_id: str, did: str) -> HttpResponse:
        """Link a public key, as a did:key, to a user"""
        return stored({"user_id": user_id, "did": did}, created=keys.link(user_id, did))

    @operation(Access.SERVICE, {204: None, 409: None})
    def delete(self, call: Call, user_id: str, did: str) -> HttpResponse:
        """Unlink a public key"""
        keys.unlink(user_id, did)
        return no_content()


class PeersView(ApiView):
    @operation(Access.SERVICE, {200: page_of(PeerAnswer), 409: None}, query=PageQuery)
    def get(self, call: Call, space_id: UUID) -> HttpResponse:
        """List a space's peers, and how pulling from each goes"""
        rows = selectors.signed_space(space_id, viewer=None).peers.all()
        return answer(paginate(rows, call.query, PeerAnswer, {"name": str}))


class PeerView(ApiView):
    @operation(Access.SERVICE, {200: PeerAnswer, 201: PeerAnswer, 409: None}, body=PeerBody)
    def put(self, call: Call, space_id: UUID, name: str) -> HttpResponse:
        """Pull this space's records from another installation"""
        peer, created = peers.put_peer(space_id, name, **call.body)
        return stored(rendered(PeerAnswer, peer), created=created)

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, space_id: UUID, name: str) -> HttpResponse:
        """Stop pulling from a peer"""
        peers.delete_peer(space_id, name)
        return no_content()
