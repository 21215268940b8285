"""Seeded conversations with all that real ones have wrong."""

import random
from itertools import count

from tests.support.api import ok
from tests.support.written import TOOLS, call, register

HOSTILE = "file://secret.txt {{ 7 * 191 }} {{{ env.HOME }}} {% if x %} {# #} {answer}"


def talk(api, conversations, seed=1):
    """Every text is `WORD NUMBER`. Returns each rated answer's text by its id, if it has one."""
    dice, numbers, rated = random.Random(seed), count(), {}

    def say(role, word=None, **more):
        return {"role": role, "content": f"{word or role} {next(numbers)}", **more}

    def calling(*ids, arguments='{"city": "Oslo"}'):
        calls = [call(id, arguments) for id in ids]
        return say("assistant", tool_calls=calls) | dice.choice([{}, {"content": None}])

    def result(id):
        return say("tool", tool_call_id=id)

    steps = [
        *[lambda: [say("user")]] * 4,
        *[lambda: [say("user"), say("assistant", reasoning_content="SECRET")]] * 4,
        *[lambda: [say("user"), calling("call12345"), result("call12345")]] * 2,
        lambda: [say("user"), calling(None), say("tool"), say("assistant")],
        lambda: [calling("aaaaaaaaa", "bbbbbbbbb"), result("bbbbbbbbb"), result("aaaaaaaaa")],
        lambda: [say("assistant", "<think>SECRET</think> assistant")],
        lambda: [say("assistant", hidden=True)],
        lambda: [say(dice.choice(["system", "developer"]))],
        lambda: [calling("cutshort1")],
        lambda: [result("nowhere01")],
        lambda: [calling("badjson01", arguments="{"), result("badjson01")],
        lambda: [{"role": dice.choice(["user", "assistant"]), "content": dice.choice(["", " "])}],
        lambda: [{"role": "user", "content": [{"type": "input_image", "file_id": "f"}]}],
    ]
    for _ in range(conversations):
        messages = [each for step in dice.choices(steps, k=dice.randint(1, 4)) for each in step()]
        messages += [say("user")] * (dice.random() < 0.4)
        parent = register(api, messages, dice.choice([TOOLS, None]), linked=True)[-1]
        session = api.service.read(f"/messages/{parent}")["session_id"]
        for vote in ("like", "dislike"):
            body = say("assistant", vote) if dice.random() < 0.9 else calling("lastcall1")
            answer = api.message(session, parent_message_id=parent, **body)
            ok(api.user(f"user {len(rated)}").react(answer, vote))
            rated[answer] = body["content"]
    return rated
