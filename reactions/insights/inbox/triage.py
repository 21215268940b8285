"""What the inbox's forms do. A form that is stale, or refused, comes back as it was typed."""

import hashlib
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest
from django.urls import reverse

from chat_engine.api.fields import validated
from reactions.insights.inbox import reviews
from reactions.insights.inbox.serializers import ReviewChange

UNDO = "chat_engine.undo"
TEXTS = ("note", "correction")
MOST_AT_ONCE = 100


def mark_of(text: str | None) -> str:
    """By which a form says what a field held at first."""
    return hashlib.sha256(_plain(text or "").encode()).hexdigest()[:16]


def typed(request: HttpRequest) -> dict[str, str]:
    """Only the texts that this reviewer changed."""
    given = {name: _plain(request.POST[name]) for name in TEXTS if name in request.POST}
    return {k: text for k, text in given.items() if mark_of(text) != request.POST.get(f"{k}_was")}


def decide(request: HttpRequest, pk: UUID) -> None:
    given = _changes(request) | typed(request)
    version = _number(request.POST["version"]) if "version" in request.POST else None
    changes = validated(ReviewChange, given)
    _offer_undo(request, reviews.put_reviews({pk: version}, **changes), changes)


def decide_many(request: HttpRequest) -> None:
    try:
        pairs = (each.split(":") for each in request.POST.getlist("answer")[:MOST_AT_ONCE])
        versions: dict[UUID, int | None] = {UUID(pk): _number(version) for pk, version in pairs}
    except ValueError:
        raise BadRequest from None
    if not versions:
        messages.warning(request, "Tick some answers first.")
        return
    changes = validated(ReviewChange, _changes(request))
    done = reviews.put_reviews(versions, **changes)
    _offer_undo(request, done, changes)
    if passed := len(versions) - len(done):
        messages.warning(request, f"{passed} had been changed by someone else, and stayed so.")


def undo(request: HttpRequest) -> None:
    last = request.session.pop(UNDO, {})
    done = last["done"] if last.get("mark") == request.POST.get("mark", "") else []
    count = reviews.undo(done)
    rest = " The rest had been changed since." if count < len(done) else ""
    messages.info(request, f"Undone for {_answers(count)}.{rest}" if done else "Nothing to undo.")


def way_back(request: HttpRequest, site: str) -> str:
    query = urlencode(parse_qsl(request.POST.get("back", "").lstrip("?"), keep_blank_values=True))
    inbox = reverse(f"{site}:chat_insights_review_changelist")
    return f"{inbox}?{query}#{quote(request.POST.get('place', ''))}"


def _changes(request: HttpRequest) -> dict[str, Any]:
    """The button that was pressed says which."""
    if "status" in request.POST:
        return {"status": request.POST["status"]}
    if "assign" in request.POST:
        return {"assignee": request.POST["assign"] or request.POST.get("assignee", "")}
    return {}


def _offer_undo(request: HttpRequest, done: list[reviews.Undo], changes: dict[str, Any]) -> None:
    if not done:
        return
    state = changes.get("status") or "saved"
    if "assignee" in changes:
        state = f"assigned to {changes['assignee'] or 'nobody'}"
    subject = "The answer is" if len(done) == 1 else f"{len(done)} answers are"
    messages.success(request, f"{subject} {state}.")
    request.session[UNDO] = {"done": done, "mark": mark_of(str(done)), "is_new": state != "saved"}


def _answers(count: int) -> str:
    return f"{count} answer{'s' * (count != 1)}"


def _number(text: str) -> int:
    if not (text.isdecimal() and len(text) < 19):
        raise BadRequest
    return int(text)


def _plain(text: str) -> str:
    """A browser sends each line break of a field as two characters."""
    return text.replace("\r\n", "\n").replace("\r", "\n")
