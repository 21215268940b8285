"""Where signed spaces join in: ordinary calls become records, signed with the user's kept key."""

from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db.models import Max

from chat_engine.conversations.models import Message, Session, Space
from chat_engine.conversations.services import edits, sessions, spaces
from chat_engine.db import given_ids, queries
from chat_engine.errors import Conflict
from reactions.emoji import services, store
from reactions.emoji.models import EmojiReaction
from reactions.emoji.targets import Place
from reactions.signed import envelope, keys, ledger
from reactions.signed.models import Record


@services.entering_signed.add
def enter_signed_space(place: Place) -> None:
    ledger.lock_space(place.space_id)


@services.adding_signed.add
def add_signed(place: Place, emoji: str, user_id: str) -> EmojiReaction:
    _sign(keys.own_key(user_id), place, user_id, {"emoji": emoji})
    return EmojiReaction.objects.get(user_id=user_id, target=place.target.key, emoji=emoji)


@services.removing_signed.add
def remove_signed(place: Place, reaction: EmojiReaction, remover: str | None) -> None:
    """The server signs only what the user did, and only with a key it has. The rest is withheld."""
    user_id = str(reaction.user_id)
    kept = keys.kept_for(user_id) if remover == user_id else {}
    # The latest first, so that no other addition takes the reaction's place on the way.
    for addition in ledger.standing(user_id, place.target, reaction.emoji).reverse():
        if key := kept.get(addition.signer):
            _sign(key, place, user_id, {"emoji": "", "id": addition.tsid})
        else:
            Record.objects.filter(pk=addition.pk).update(withheld=True)
    store.delete(place, reaction)


def _sign(key: Ed25519PrivateKey, place: Place, user_id: str, fields: dict[str, Any]) -> None:
    target = place.target
    earlier = Record.objects.filter(signer__in=keys.kept_for(user_id), target=target.key)
    named = {name: value for name, value in target.fields.items() if value is not None}
    ids = given_ids.look_up(filter(None, [place.space_id, target.session_id, target.message_id]))
    fields |= {
        # Later than the last, or adding again within a millisecond would repeat a removed record.
        "ts": max(envelope.now(), earlier.aggregate(last=Max("ts", default=0))["last"] + 1),
        "space": place.space_id and ids[place.space_id],
        "target": {name: ids.get(value, value) for name, value in named.items()},
    }
    if target.message_id:
        fields["version"] = envelope.version_of(Message.objects.get(pk=target.message_id).content)
    if Session.objects.get(pk=str(target.session_id)).visibility != Session.Visibility.PUBLIC:
        fields["visibility"] = "Private"
    ledger.enter(envelope.unseal(envelope.seal(key, fields)))


@spaces.before_change.add
def before_space_change(space: Space, changes: dict[str, Any]) -> None:
    if changes.get("signed", space.signed) == space.signed:
        return
    # Waits for reactions that are under way, which have read the old value.
    queries.execute(
        "SELECT FROM chat_sessions WHERE space_id = %s ORDER BY session_id FOR UPDATE", [space.pk]
    )
    if space.sessions.filter(anonymous=True).exists():
        raise Conflict("A space with anonymous sessions cannot be signed.")
    if _has_reactions(session__space=space):
        raise Conflict("`signed` cannot change once the space has emoji reactions or records.")


@sessions.before_change.add
def before_session_change(session: Session, changes: dict[str, Any]) -> None:
    new_space = changes.get("space_id", session.space_id)
    moves, anonymous = new_space != session.space_id, changes.get("anonymous", session.anonymous)
    if not (moves or anonymous):
        return
    spaces = Space.objects.filter(pk__in=[session.space_id, new_space], signed=True)
    signed = set(spaces.values_list("pk", flat=True))
    if anonymous and new_space in signed:
        raise Conflict("An anonymous session cannot be in a signed space.")
    if moves and signed and _has_reactions(session=session):
        raise Conflict("A session with emoji reactions cannot enter or leave a signed space.")


@edits.content_changed.add
def refuse_rewrite(edit: edits.Edit) -> None:
    space = edit.message.session.space
    # An empty block is no text, but a record may be on it.
    drops_a_block = bool(edit.old_blocks.keys() - edit.message.blocks.keys())
    if not (space and space.signed):
        return
    if edit.rewrites or (drops_a_block and _has_reactions(message=edit.message)):
        raise Conflict(
            "In a signed space, records vouch for a message's text, so it can only be appended to. "
            "Register the new text as another message."
        )


def _has_reactions(**where: object) -> bool:
    return EmojiReaction.objects.filter(**where).exists() or Record.objects.filter(**where).exists()
