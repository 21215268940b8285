"""What the manual promises that each read says of a `World`. It imports nothing of the product."""

import re
import unicodedata
from collections import Counter
from datetime import UTC, datetime
from itertools import dropwhile, groupby, product
from zoneinfo import ZoneInfo

GONE = object()
OF_ANSWERS = ("space_id", "session_id", "review", "assignee", "metadata.", "session.metadata.")


def stored_at(world, message_id, path):
    owner = world.messages[message_id]
    if path.startswith("session."):
        owner = world.sessions[owner.session_id]
    value, key = owner.metadata | owner.private_metadata, path.partition("metadata.")[2]
    for step in [key] if key in value else key.split("."):
        value = value.get(step) if isinstance(value, dict) else None
    return value


def plain(value):
    """One text for values that a person would call equal."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{value:g}"
    return unicodedata.normalize("NFC", (value or "").strip()) or None


def has_value(stored, asked):
    if ".." in asked:
        low, high = asked.split("..")
        is_number = re.fullmatch(r"[\d.]+", plain(stored) or "")
        return bool(is_number) and float(low or "-inf") <= float(stored) < float(high)
    is_number = type(stored) in (int, float) and re.fullmatch(r"[\d.]+", asked)
    return float(asked) == stored if is_number else plain(stored) == plain(asked)


def state_of(world, message_id):
    if not (review := world.reviews.get(message_id)):
        return "open"
    is_reopened = review.status == "resolved" and any(
        vote.reaction_type == "dislike" and vote.updated_at > review.decided_at
        for vote in votes_on(world, message_id)
    )
    return "open" if is_reopened else review.status


def votes_on(world, message_id):
    return [vote for (voted_on, _), vote in world.votes.items() if voted_on == message_id]


def zone_of(filters):
    return ZoneInfo(filters.get("tz", "UTC"))


def moment(filters, name):
    given = datetime.fromisoformat(filters[name])
    return given.replace(tzinfo=given.tzinfo or zone_of(filters)).astimezone(UTC)


def answer_passes(world, message_id, filters):
    session_id = world.messages[message_id].session_id
    facts = {"session_id": session_id, "space_id": world.sessions[session_id].space_id}
    facts["review"] = state_of(world, message_id)
    facts["assignee"] = getattr(world.reviews.get(message_id), "assignee", None)
    return all(
        facts[name] == asked
        if name in facts
        else has_value(stored_at(world, message_id, name), asked)
        for name, asked in filters.items()
        if name.startswith(OF_ANSWERS)
    )


def kept(world, filters):
    """The votes that pass, by message and user."""

    def passes(user, vote):
        tests = {
            "since": lambda _: vote.updated_at >= moment(filters, "since"),
            "until": lambda _: vote.updated_at < moment(filters, "until"),
            "user_id": user.__eq__,
            "reaction_type": vote.reaction_type.__eq__,
            "tag": vote.tags.__contains__,
            "has_comment": lambda asked: bool(vote.comment) == (asked == "true"),
            "q": lambda asked: all(
                word in (vote.comment or "").lower() for word in asked.lower().split()
            ),
        }
        return all(tests[name](filters[name]) for name in tests.keys() & filters.keys())

    return {
        (message_id, user): vote
        for (message_id, user), vote in world.votes.items()
        if passes(user, vote) and answer_passes(world, message_id, filters)
    }


def stats(world, filters, group_by):
    """Likes and dislikes by key."""
    counted = Counter()
    for (message_id, _), vote in kept(world, filters).items():
        session_id = world.messages[message_id].session_id
        keys = {
            "all": [None],
            "day": [str(vote.updated_at.astimezone(zone_of(filters)).date())],
            "session": [session_id],
            "space": [world.sessions[session_id].space_id],
            "tag": vote.tags,
        }
        if group_by not in keys:
            keys[group_by] = [plain(stored_at(world, message_id, group_by))]
        counted.update((key, vote.reaction_type) for key in keys[group_by])
    return {key: (counted[key, "like"], counted[key, "dislike"]) for key, _ in counted}


def vote_records(world, filters):
    """As the format `jsonl` has them."""
    for (message_id, user), vote in kept(world, filters).items():
        message = world.messages[message_id]
        names = (
            "session_id",
            "role",
            "content",
            "reasoning_content",
            "parent_message_id",
            "hidden",
        )
        yield {
            **{name: getattr(message, name) for name in (*names, "metadata", "private_metadata")},
            **{name: value for name, value in vars(vote).items() if name != "commented_at"},
            "message_id": message_id,
            "user_id": user,
            "space_id": world.sessions[message.session_id].space_id,
            "before_edit": vote.updated_at <= message.edited_at,
        }


def turns_before(world, answer_id):
    """Their ids, nearest first. The last is GONE where earlier turns are missing."""
    turns, at = [], answer_id
    while (at := _turn_before(world, at, answer_id)) and at not in (answer_id, *turns):
        turns.append(at)
        if at is GONE:
            break
    return turns


def _turn_before(world, message_id, answer_id):
    message = world.messages[message_id]
    session = {pk: m for pk, m in world.messages.items() if m.session_id == message.session_id}
    if parent := message.parent_message_id:
        return parent if parent in session else GONE
    if message.is_imported:
        return None
    is_root = message.role in ("user", "system") and any(
        m.role == "user"
        and m.parent_message_id
        and getattr(world.messages.get(m.parent_message_id), "role", "assistant") == "assistant"
        for m in session.values()
    )
    earlier = [
        (m.created_at, pk)
        for pk, m in session.items()
        if not m.is_imported
        and (not is_root or (m.role == "system" and not m.parent_message_id))
        and not (m.role == message.role == "assistant" and m.parent_message_id)
    ]
    earlier += [
        (gone.message.created_at, GONE)
        for each in world.deleted.values()
        for gone in each
        if (gone.message.session_id, gone.message.role) == (message.session_id, "user")
        and gone.at > world.messages[answer_id].created_at
        and not (is_root or gone.message.is_imported)
    ]
    earlier = [pair for pair in earlier if pair[0] < message.created_at]
    return max(earlier, key=lambda pair: pair[0])[1] if earlier else None


def question_of(world, answer_id):
    turns = turns_before(world, answer_id)
    asked = [pk for pk in turns if pk is not GONE and world.messages[pk].role == "user"]
    parent = world.messages[answer_id].parent_message_id
    return asked[0] if asked else parent if parent in turns and GONE not in turns else None


def training_records(world, filters, format):
    is_chat = format.startswith("chat-")
    allowed = [
        pk
        for pk, message in world.messages.items()
        if message.role == "assistant" and message.content and answer_passes(world, pk, filters)
    ]
    narrows_votes = any(not name.startswith((*OF_ANSWERS, "tz")) for name in filters)
    chosen = {pk for pk, _ in kept(world, filters)} if narrows_votes else allowed

    def said(text):
        return [{"role": "assistant", "content": text}] if is_chat else text

    judged = {}
    for pk in allowed:
        answer, review = world.messages[pk], world.reviews.get(pk)
        prompt, last_edit = _prompt(world, pk, is_chat)
        if not prompt:
            continue
        last_edit = max(last_edit, answer.edited_at)
        margin = sum(
            1 if vote.reaction_type == "like" else -1
            for vote in votes_on(world, pk)
            if vote.updated_at > last_edit
        )
        if margin and not (answer.hidden and (is_chat or margin > 0)):
            judged[pk] = prompt, margin
            if pk in chosen and format.endswith("labels"):
                yield {"prompt": prompt, "completion": said(answer.content), "label": margin > 0}
        is_corrected = review and review.correction not in (None, answer.content)
        is_current = is_corrected and review.corrected_at > last_edit and not answer.hidden
        if is_current and pk in chosen and format.endswith("pairs"):
            better, worse = said(review.correction), said(answer.content)
            yield {"prompt": prompt, "chosen": better, "rejected": worse}
    for up, down in product(judged, repeat=2) if format.endswith("pairs") else ():
        liked, disliked = world.messages[up], world.messages[down]
        if (
            judged[up][1] > 0 > judged[down][1]
            and liked.parent_message_id == disliked.parent_message_id is not None
            and liked.content != disliked.content
            and (up in chosen or down in chosen)
        ):
            better, worse = said(liked.content), said(disliked.content)
            yield {"prompt": judged[up][0], "chosen": better, "rejected": worse}


def _prompt(world, answer_id, is_chat):
    """With when any of it was last rewritten."""
    if not is_chat:
        question = world.messages.get(question_of(world, answer_id))
        return (question.content, question.edited_at) if question else (None, None)
    turns = [world.messages[pk] for pk in turns_before(world, answer_id)[::-1] if pk is not GONE]
    turns = [turn for turn in turns if not (turn.hidden and turn.role == "assistant")]
    spoken = [t for t in turns if t.role != "system" and (t.content or t.role != "assistant")]
    prompt = [
        {"role": role, "content": "\n\n".join(turn.content for turn in run if turn.content)}
        for role, run in groupby(dropwhile(lambda t: t.role != "user", spoken), lambda t: t.role)
    ]
    # The model's tools answer no call.
    is_whole = all(turn["content"] and turn["role"] != "tool" for turn in prompt)
    if not (prompt and is_whole and prompt[-1]["role"] == "user") or any(t.cleared for t in turns):
        return None, None
    system = "\n\n".join(turn.content for turn in turns if turn.role == "system" and turn.content)
    prompt = [{"role": "system", "content": system}] * bool(system) + prompt
    return prompt, max(turn.edited_at for turn in turns)
