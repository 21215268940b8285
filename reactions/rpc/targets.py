"""A request's target in the engine's terms, and reactions in the service's."""

import json
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from chat_engine.api.fields import validated
from chat_engine.db import queries
from chat_engine.errors import InvalidField, InvalidFields
from reactions.emoji.models import EmojiReaction
from reactions.emoji.serializers import TargetBody
from reactions.emoji.targets import Target
from reactions.rpc import reactions_pb2 as pb
from reactions.signed.envelope import version_of
from reactions.signed.models import Record

Request = pb.AddReactionRequest | pb.ListReactionsRequest | pb.GetReactionAggregatesRequest


def target_of(request: Request) -> Target:
    account, path = request.target_account, request.target_path
    document, comment = f"hm://{account}{path}" if account else path, request.target_comment_id
    if not (document or comment):
        raise InvalidField("target_path", "Give it, `target_account` or `target_comment_id`.")
    whole = "message_id" if comment or request.target_block_id else "session_id"
    fields: dict[str, Any] = {
        whole: comment or document,
        "block_id": request.target_block_id or None,
    }
    for name in ("start", "end"):
        if request.HasField(f"target_fragment_{name}"):
            fields[name] = getattr(request, f"target_fragment_{name}")
    try:
        return Target.of(validated(TargetBody, fields))
    except InvalidFields as problem:
        names = {
            whole: "target_comment_id" if comment else "target_path",
            "block_id": "target_block_id",
        }
        renamed = [
            (names.get(name, f"target_fragment_{name}"), text) for name, text in problem.errors
        ]
        raise InvalidFields(renamed) from None


def holder_of(target: Target) -> UUID:
    """The message that has the content. A document's has the id of its session."""
    holder = target.message_id or target.session_id
    assert holder is not None
    return holder


def setting_of(target: Target, *, viewer: str | None) -> dict[str, Any]:
    """Of a located target. Empty if its session has just been deleted."""
    asked = [viewer, target.session_id, holder_of(target)]
    return queries.value("SELECT chat_emoji_setting(%s, %s, %s)", asked) or {}


def described(
    reactions: Sequence[EmojiReaction], request: Request, setting: dict[str, Any]
) -> list[pb.Reaction]:
    """At least one, and all on the request's target."""
    content = setting.get("content")
    shared: dict[str, Any] = _target_field(request) | {
        "visibility": setting.get("visibility"),
        "target_version": version_of(json.loads(content)) if content else "",
    }
    cids = _cids(reactions) if setting.get("signed") else {}
    return [
        pb.Reaction(
            id=each.pk,
            author=each.user_id,
            emoji=each.emoji,
            create_time=each.created_at,
            version=cids.get((each.pk, each.emoji)),
            **shared,
        )
        for each in reactions
    ]


def _target_field(request: Request) -> dict[str, Any]:
    comment, block = request.target_comment_id, request.target_block_id
    place = (
        {"path": comment}
        if comment
        else {"account": request.target_account, "path": request.target_path}
    )
    if not block:
        return (
            {"comment_target": {"comment_id": comment}} if comment else {"document_target": place}
        )
    if not request.HasField("target_fragment_start"):
        return {"block_target": place | {"block_id": block}}
    span = {"start": request.target_fragment_start, "end": request.target_fragment_end}
    return {"block_fragment_target": {**place, "block_id": block, **span}}


def _cids(reactions: Sequence[EmojiReaction]) -> dict[tuple[str, str], str]:
    records = Record.objects.filter(
        target=reactions[0].target, tsid__in=[each.pk for each in reactions]
    )
    return {
        (tsid, emoji): cid
        for tsid, emoji, cid in records.order_by("ts").values_list("tsid", "emoji", "cid")
    }
