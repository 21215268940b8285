"""Keeps the engine in step with a host's own models: see docs/django.md."""

import logging
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial, wraps
from typing import Any

from django.contrib.auth import get_user_model
from django.core.exceptions import ObjectDoesNotExist
from django.db import connections, router, transaction
from django.db.models import CASCADE, ForeignKey, Manager, Model, QuerySet, signals

from chat_engine import conf
from chat_engine.conversations.models import Session
from chat_engine.errors import NotFound, Problem, Unavailable
from reactions import api
from reactions.mirror import stores

logger = logging.getLogger(__name__)
NOT_IN_STEP = "%s %s is not in step. %s"
_mirroring = ContextVar("mirroring", default=False)

Source = str | Callable[[Any], Any]
"""An attribute's name, which may have dots, or a function of the row."""


@dataclass(frozen=True)
class Mirror:
    model: type[Model]
    sources: dict[str, Source]
    store: Callable[[dict[str, Any]], object]

    def put(self, row: Model) -> None:
        if _NoReplicas not in router.routers:
            router.routers = [_NoReplicas, *router.routers]
        mark = _mirroring.set(True)
        try:
            self.store({name: _read(row, source) for name, source in self.sources.items()})
        finally:
            _mirroring.reset(mark)

    def put_stored(self, pk: object, using: str) -> Problem | None:
        """Returns a refusal, since raising it would roll back what did follow."""
        # Locked before it is read, or the slower of two changes would put back what the other took.
        no_key = connections[using].features.has_select_for_no_key_update
        rows = self.model._base_manager.using(using).select_for_update(no_key=no_key)
        with transaction.atomic(using=using):
            try:
                for row in rows.filter(pk=pk):
                    self.put(row)
            except Problem as problem:
                return problem
        return None


SESSIONS: list[Mirror] = []
MESSAGES: list[Mirror] = []
_USERS: list[type[Model]] = []


def sessions(model: type[Model], *, id: Source = "pk", **fields: Source) -> None:
    """`fields` are those of a session. `members` may name a user, or a relation to several."""
    SESSIONS.append(mirror := Mirror(model, {"session_id": id, **fields}, stores.session))
    _on_save(mirror)
    _on_delete(model, id, api.delete_session)
    if isinstance(members := fields.get("members"), str):
        _on_members(mirror, getattr(model, members.partition(".")[0], None))


def messages(
    model: type[Model], *, session: Source, role: Source, id: Source = "pk", **fields: Source
) -> None:
    """`session` gives a mirrored row, or a session's id. `fields` are those of a message."""

    def store(values: dict[str, Any]) -> None:
        row = values["session_id"]
        if owner := next((each for each in SESSIONS if isinstance(row, each.model)), None):
            key = values["session_id"] = _read(row, owner.sources["session_id"])
            if not stores.find(Session, key) and (no := owner.put_stored(row.pk, row._state.db)):
                logger.error(NOT_IN_STEP, row._meta.label, row.pk, no.detail)
        # A role derived from the author would turn a deleted user's questions into answers.
        stores.message(values, role_follows=role in [each.name for each in model._meta.fields])

    sources = {"message_id": id, "session_id": session, "role": role, **fields}
    MESSAGES.append(mirror := Mirror(model, sources, store))
    _on_save(mirror)
    _on_delete(model, id, api.delete_message)


def users(model: type[Model], *, id: Source = "pk") -> None:
    """Erases a user who is deleted."""
    _USERS.append(model)
    _on_delete(model, id, api.erase_user)


class _NoReplicas:
    """A replica lags, and only a router reaches the queries of a host's own functions."""

    @staticmethod
    def db_for_read(model: type[Model], **hints: Any) -> str | None:
        return router.db_for_write(model, **hints) if _mirroring.get() else None


def _read(value: Any, source: Source) -> Any:
    if callable(source):
        return source(value)
    if isinstance(value, Manager):
        return [_read(each, source) for each in value.all()] if source else _users_in(value)
    if value is None or not source:
        return value
    name, _, rest = source.partition(".")
    with suppress(ObjectDoesNotExist):
        return _read(getattr(value, name), rest)


def _users_in(rows: Any) -> Any:
    """Memberships stand for their users: their own keys would admit strangers."""
    people = {get_user_model(), *_USERS}
    if not hasattr(rows, "field") or rows.model in people:
        return rows.all()
    keys = [f for f in rows.model._meta.fields if f != rows.field and f.related_model in people]
    if len(keys) == 1:
        return rows.values_list(f"{keys[0].name}__pk", flat=True)
    logger.error("%s admits nobody: name its user's field in `members`.", rows.model._meta.label)
    return []


def _on_save(mirror: Mirror) -> None:
    def saved(instance: Model, raw: bool, using: str, **kwargs: Any) -> None:
        if not raw:
            _put(replace(mirror, model=type(instance)), {instance.pk}, using, raises=())

    _connect(mirror.model, post_save=saved)


def _on_delete(model: type[Model], id: Source, delete: Callable[[Any], None]) -> None:
    def forget(given: object) -> None:
        with suppress(NotFound):
            delete(given)

    def before(instance: Model, **kwargs: Any) -> None:
        vars(instance)[str(before)] = _read(instance, id)

    # Not sooner: the memberships that go first would register their session again.
    def after(instance: Model, using: str, **kwargs: Any) -> None:
        _in_step(using, partial(forget, vars(instance)[str(before)]))

    _connect(model, pre_delete=before, post_delete=after)


def _on_members(mirror: Mirror, relation: Any) -> None:
    field: Any = getattr(relation, "field", None)
    if through := getattr(relation, "through", None):
        names = field.m2m_field_name(), field.m2m_reverse_field_name()
        session, user = map(through._meta.get_field, names[::-1] if relation.reverse else names)
        _on_memberships(mirror, through, session)
        if through._meta.auto_created:
            _watch(mirror, through, f"{session.name}__pk", user)
    elif isinstance(field, ForeignKey) and hasattr(relation, "rel"):
        _on_memberships(mirror, field.model, field)
    elif isinstance(field, ForeignKey) and field.remote_field.on_delete is not CASCADE:
        _watch(mirror, mirror.model, "pk", field)


def _on_memberships(mirror: Mirror, model: Any, session: Any) -> None:
    # add() inserts in bulk, while remove() and clear() are ordinary deletions.
    def added(instance: Model, action: str, pk_set: set[Any], using: str, **kwargs: Any) -> None:
        if action == "post_add":
            ends = [instance] if isinstance(instance, session.related_model) else pk_set
            keys = _keys(model._base_manager.filter(**{f"{session.name}__in": ends}), path, using)
            # Undoing an addition is kinder than closing the session to all its members.
            _put(mirror, keys, using, raises=(Unavailable, stores.Closed))

    path = f"{session.name}__pk"
    _connect(model, m2m_changed=added)
    if model._meta.auto_created:
        # Django sends no other signal for a through model of its own making.
        queryset: Any = type("QuerySet", (type(model.objects.all()),), {})
        for owner, name in [(model, "save_base"), (model, "delete"), (queryset, "delete")]:
            setattr(owner, name, _watched(getattr(owner, name), mirror, path))
        model._meta.local_managers = []
        model.add_to_class("objects", queryset.as_manager())
    else:
        _watch(mirror, model, path)


def _watch(mirror: Mirror, model: Any, path: str, user: Any = None) -> None:
    """Follows the model's rows, or else the deletion of whom their key `user` points to."""

    def found(instance: Model, using: str) -> set[Any]:
        lookup = {user.name: instance} if user else {"pk": instance.pk}
        return _keys(model._base_manager.filter(**lookup), path, using)

    # The rows of one deletion share a note, so that a session is put once and not for each member.
    def before(instance: Model, using: str, origin: object = None, **kwargs: Any) -> None:
        notes = vars(instance if origin is None else origin)
        notes.setdefault(f"{before}{type(instance)}", set()).update(found(instance, using))

    def after(instance: Model, using: str, origin: object = None, **kwargs: Any) -> None:
        old = vars(instance if origin is None else origin).pop(f"{before}{type(instance)}", set())
        if not kwargs.get("raw"):
            _put(mirror, old | found(instance, using), using)

    saves = {} if user else {"pre_save": before, "post_save": after}
    _connect(user.related_model if user else model, pre_delete=before, post_delete=after, **saves)


def _watched(method: Any, mirror: Mirror, path: str) -> Any:
    @wraps(method)
    def run(self: Any, *args: Any, **kwargs: Any) -> Any:
        def rows() -> Any:
            if isinstance(self, QuerySet):
                return self
            return type(self).objects.db_manager(hints={"instance": self}).filter(pk=self.pk)

        with transaction.atomic(using := kwargs.get("using") or rows().select_for_update().db):
            old, result = _keys(rows(), path, using), method(self, *args, **kwargs)
            _put(mirror, old | _keys(rows(), path, using), using)
        return result

    return run


def _keys(rows: QuerySet, path: str, using: str) -> set[Any]:
    return set(rows.using(using).values_list(path, flat=True)) - {None}


def _put(mirror: Mirror, keys: set[Any], using: str, raises: Any = Unavailable) -> None:
    """Logs a refusal, so that the chat goes on. Raising is of use only before the commit."""

    def put(pk: object) -> None:
        if problem := mirror.put_stored(pk, using):
            if isinstance(problem, raises) and using == conf.DATABASE.value:
                raise problem
            logger.error(NOT_IN_STEP, mirror.model._meta.label, pk, problem.detail)

    # In one order, so that two changes cannot deadlock.
    for pk in sorted(keys):
        _in_step(using, partial(put, pk))


def _in_step(using: str, action: Callable[[], object]) -> None:
    """In the host's transaction where that is the engine's too, else once it has committed."""
    if using == conf.DATABASE.value:
        action()
    else:
        transaction.on_commit(action, using=using)


def _connect(model: type[Model], **receivers: Callable[..., None]) -> None:
    """Also to its proxies and children, which send signals in their own name."""
    for name, receiver in receivers.items():
        getattr(signals, name).connect(receiver, model, weak=False)
    for child in model.__subclasses__():
        _connect(child, **receivers)
