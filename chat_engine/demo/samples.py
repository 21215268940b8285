"""Made-up feedback that fills the dashboard. It lives in a space of its own, named as a sample."""

import random
from datetime import timedelta
from typing import Any
from uuid import UUID, uuid4

from django.utils import timezone

from chat_engine.conversations.models import Message, Session, Space
from chat_engine.db import queries
from chat_engine.db.writes import bulk_write
from reactions.emoji.custom import services as custom
from reactions.emoji.models import CustomEmoji
from reactions.services import react

SPACE = UUID("de300000-0000-4000-8000-00000000005a")
DAYS = 60
# Each model's share of likes. The large one has lately begun to cut its answers off.
MODELS = {"sample-large": 0.82, "sample-medium": 0.7, "sample-small": 0.42}
BROKEN_MODEL, BROKEN_DAYS, BROKEN_SHARE = "sample-large", 12, 0.45
CUT_OFF = [
    "The answer was cut off.",
    "It stopped in the middle of a sentence.",
    "The reply just ends halfway through.",
    "Where is the rest of the answer?",
    "The response is truncated, the end is missing.",
]
USERS = 300
TOPICS = [
    (
        "How do I undo my last commit?",
        "Run git reset --soft HEAD~1. Your changes stay staged.",
        "Delete the .git folder and start again.",
    ),
    ("What is 15% of 240?", "15% of 240 is 36.", "15% of 240 is 42."),
    (
        "Can I get a refund after 30 days?",
        "Yes, as store credit, for up to 90 days.",
        "Refunds are an important topic with many aspects.",
    ),
    ("Translate 'good morning' into Spanish.", "Buenos días.", "Bonjour."),
    (
        "How long do I boil an egg?",
        "Six minutes for soft, ten for hard.",
        "I cannot help with cooking questions.",
    ),
    (
        "Which port does PostgreSQL use?",
        "5432, unless it was changed.",
        "PostgreSQL listens on 3306.",
    ),
]
COMPLAINTS = {
    "Incorrect": (5, ["That is simply wrong.", "I checked, and it is not true."]),
    "Not helpful": (3, ["It did not answer my question.", "Too vague to act on."]),
    "Off topic": (2, ["I asked about something else."]),
    "Unsafe": (1, ["Following this would lose my work."]),
}
BACKDATE = """
    UPDATE message_reactions reaction SET created_at = m.created_at, updated_at = m.created_at
    FROM messages m JOIN chat_sessions s USING (session_id)
    WHERE m.message_id = reaction.message_id AND s.space_id = %s
"""


@bulk_write
def add() -> None:
    space, _ = Space.objects.get_or_create(pk=SPACE, defaults={"name": "Sample data (made up)"})
    if space.sessions.exists():
        return
    dice = random.Random(7)
    for age in range(DAYS):
        for _ in range(dice.randint(3, 4)):
            _conversation(dice, space, age)
    queries.execute(BACKDATE, [SPACE])


@bulk_write
def remove() -> None:
    Session.objects.filter(space_id=SPACE).delete()
    for emoji in CustomEmoji.objects.filter(space_id=SPACE):
        custom.delete(SPACE, emoji.shortcode, viewer=None)
    Space.objects.filter(pk=SPACE).delete()


def _conversation(dice: random.Random, space: Space, age: int) -> None:
    question, good, bad = dice.choice(TOPICS)
    session = space.sessions.create(session_id=uuid4(), title=f"Sample: {question}")
    asked_at = timezone.now() - timedelta(days=age, minutes=dice.randint(1, 5))
    prompt = Message(uuid4(), session=session, role="user", content=question, created_at=asked_at)
    prompt.save(force_insert=True)
    version = dice.choice(["v1", "v2"])
    for turn, model in enumerate(dice.sample(sorted(MODELS), 2), start=1):
        is_broken = model == BROKEN_MODEL and age < BROKEN_DAYS
        chance = BROKEN_SHARE if is_broken else MODELS[model]
        likes = [dice.random() < chance for _ in range(dice.randint(3, 8))]
        answer = session.messages.create(
            message_id=uuid4(),
            role="assistant",
            content=good if sum(likes) * 2 > len(likes) else good[:12] if is_broken else bad,
            parent_message_id=prompt.pk,
            metadata={"model": model, "prompt_version": version, "sample": True}
            | {"latency_ms": round(dice.lognormvariate(6.8, 0.5))},
            created_at=asked_at + timedelta(seconds=turn),
        )
        for number, liked in zip(dice.sample(range(USERS), len(likes)), likes, strict=True):
            vote = {"reaction_type": "like"} if liked else _dislike(dice, is_broken)
            react(message_id=answer.pk, user_id=f"sample-user-{number}", as_staff=True, **vote)


def _dislike(dice: random.Random, is_broken: bool) -> dict[str, Any]:
    if is_broken and dice.random() < 0.8:
        return {"reaction_type": "dislike", "comment": dice.choice(CUT_OFF)}
    [tag] = dice.choices(list(COMPLAINTS), [weight for weight, _ in COMPLAINTS.values()])
    comment = dice.choice(COMPLAINTS[tag][1]) if dice.random() < 0.4 else None
    return {"reaction_type": "dislike", "tags": [tag], "comment": comment}
