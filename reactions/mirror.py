"""Keeps the engine in step with a host's own models: see docs/django.md."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

from django.db import router, transaction
from django.db.models import ForeignKey, Manager, Model, signals

from chat_engine import conf
from chat_engine.api.fields import validated
from chat_engine.conversations import models
from chat_engine.conversations.serializers import BulkMessage
from chat_engine.conversations.services import edits
from chat_engine.conversations.services import messages as message_services
from chat_engine.db.writes import write
from chat_engine.errors import NotFound, Problem, SessionNotFound
from reactions import api

logger = logging.getLogger(__name__)

Source = str | Callable[[Any], Any]
"""An attribute's name, which may have dots, or a function of the row."""

EDITABLE = ("content", "metadata", "private_metadata")


@dataclass(frozen=True)
class Mirror:
    model: type[Model]
    sources: dict[str, Source]
    store: Callable[[dict[str, Any]], object]

    def put(self, row: Model) -> None:
        self.store({name: _read(row, source) for name, source in self.sources.items()})


SESSIONS: list[Mirror] = []
MESSAGES: list[Mirror] = []


def sessions(model: type[Model], *, id: Source = "pk", **fields: Source) -> None:
    """`fields` are those of a session. `members` may name a user, or a many-to-many field."""
    SESSIONS.append(mirror := Mirror(model, {"session_id": id, **fields}, _put_session))
    _follow(mirror)
    _on_delete(model, id, api.delete_session)
    for field in model._meta.many_to_many:
        if field.name == fields.get("members"):
            _follow_members(mirror, field)


def messages(
    model: type[Model], *, session: Source, role: Source, id: Source = "pk", **fields: Source
) -> None:
    """`session` gives a mirrored row, or a session's id. `fields` are those of a message."""
    sources = {"message_id": id, "session_id": session, "role": role, **fields}
    MESSAGES.append(mirror := Mirror(model, sources, _put_message))
    _follow(mirror)
    _on_delete(model, id, api.delete_message)


def users(model: type[Model], *, id: Source = "pk") -> None:
    """Erases a user who is deleted."""
    _on_delete(model, id, api.erase_user)


def _read(row: Model, source: Source) -> Any:
    if callable(source):
        return source(row)
    return reduce(lambda value, name: value and _attribute(value, name), source.split("."), row)


def _attribute(row: Any, name: str) -> Any:
    """Related rows are read where they are written, since a replica may not have them yet."""
    field = getattr(getattr(type(row), name, None), "field", None)
    if isinstance(field, ForeignKey) and field.name == name and not field.is_cached(row):
        rows = field.related_model._base_manager.using(router.db_for_write(field.related_model))
        return rows.filter(**{field.target_field.name: getattr(row, field.attname)}).first()
    value = getattr(row, name)
    return value.using(router.db_for_write(value.model)) if isinstance(value, Manager) else value


def _put_session(values: dict[str, Any]) -> None:
    if "members" in values:
        members = values["members"]
        several = hasattr(members, "__iter__") and not isinstance(members, str)
        members = filter(None, members if several else [members])
        values["members"] = [getattr(member, "pk", member) for member in members]
    api.register_session(**values)


@write
def _put_message(values: dict[str, Any]) -> None:
    session = values["session_id"]
    owner = next((each for each in SESSIONS if isinstance(session, each.model)), None)
    given = {
        name: getattr(value, "pk", value) for name, value in values.items() if value is not None
    }
    if owner:
        given["session_id"] = _read(session, owner.sources["session_id"])
    draft = validated(BulkMessage, given)
    if models.Message.objects.filter(pk=draft["message_id"]).exists():
        edits.edit_message(draft["message_id"], **{k: draft[k] for k in EDITABLE if k in draft})
        if "hidden" in draft:
            message_services.set_hidden(draft["message_id"], hidden=draft["hidden"])
        return
    try:
        message_services.put_messages([draft])
    except SessionNotFound:
        if owner is None:
            raise
        owner.put(session)
        message_services.put_messages([draft])


def _follow(mirror: Mirror) -> None:
    def saved(instance: Model, raw: bool, using: str, **kwargs: Any) -> None:
        if not raw:
            _in_step(using, partial(_put_or_log, mirror, instance))

    for model in _family(mirror.model):
        signals.post_save.connect(saved, model, weak=False)


def _follow_members(mirror: Mirror, field: Any) -> None:
    def changed(instance: Model, action: str, reverse: bool, using: str, **kwargs: Any) -> None:
        if reverse and action == "pre_clear":
            left = mirror.model._default_manager.using(using).filter(**{field.name: instance})
            vars(instance)["_chat_sessions_left"] = list(left.values_list("pk", flat=True))
        elif action.startswith("post_"):
            keys = kwargs["pk_set"] or vars(instance).pop("_chat_sessions_left", [])
            rows = mirror.model._default_manager.using(using).filter(pk__in=keys)
            for row in rows if reverse else [instance]:
                _in_step(using, partial(mirror.put, row))

    signals.m2m_changed.connect(changed, field.remote_field.through, weak=False)


def _on_delete(model: type[Model], id: Source, delete: Callable[[Any], None]) -> None:
    def forget(given: object) -> None:
        with suppress(NotFound):
            delete(given)

    def deleted(instance: Model, using: str, **kwargs: Any) -> None:
        _in_step(using, partial(forget, _read(instance, id)))

    # A listener also makes Django report each row of a cascade, or of a queryset's delete().
    for each in _family(model):
        signals.pre_delete.connect(deleted, each, weak=False)


def _in_step(using: str, action: Callable[[], object]) -> None:
    """In the host's transaction where that is the engine's too, else once it has committed."""
    if using == conf.DATABASE.value:
        action()
    else:
        transaction.on_commit(action, using=using)


def _put_or_log(mirror: Mirror, row: Model) -> None:
    """A chat must go on although one of its messages can get no reactions."""
    try:
        mirror.put(row)
    except Problem as problem:
        logger.error("%s %s is not in step. %s", row._meta.label, row.pk, problem.detail)


def _family(model: type[Model]) -> Iterator[type[Model]]:
    """With its proxies and children, which send signals in their own name."""
    yield model
    for child in model.__subclasses__():
        yield from _family(child)
