"""`inspect` and `promptfoo`: a test for each disliked or corrected answer."""

import json
import re
from typing import Any, NamedTuple

from reactions.insights.exports import streams
from reactions.insights.exports.gaps import LeftOut
from reactions.insights.exports.streams import Answer, Chosen, Lines
from reactions.insights.exports.transcript import Chat, as_openai_has_it

NO_REASON = "Users disliked the earlier answer, and gave no reason."
RUBRICS = {
    True: "The output agrees in substance with this correct answer:\n\n{target}",
    False: "The output avoids what users found wrong with an earlier answer.\n\n"
    "The earlier answer:\n{answer}\n\nWhat they said:\n{target}",
}
JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
TEMPLATE_MARK = re.compile(r"{(?=[{%#])|#(?=})")


class Case(NamedTuple):
    prompt: Chat
    answer: str
    target: str
    facts: dict[str, Any]


def inspect(chosen: Chosen) -> Lines:
    return streams.each(streams.judged(chosen, as_chat=True, as_tests=True), _for_inspect)


def promptfoo(chosen: Chosen) -> Lines:
    return streams.each(streams.judged(chosen, as_chat=True, as_tests=True), _for_promptfoo)


def _case(answer: Answer) -> Case:
    if not answer.correction and answer.margin() > 0:
        raise LeftOut("liked")
    *prompt, said = answer.chat()
    words = (word for comment, tags in answer.complaints or () for word in (comment, *tags))
    complaints = "\n".join(dict.fromkeys(filter(None, words)))
    facts = {"likes": answer.likes, "dislikes": answer.dislikes}
    facts["corrected"] = bool(answer.correction)
    return Case(prompt, said["content"], answer.correction or complaints or NO_REASON, facts)


def _for_inspect(answer: Answer) -> object:
    case = _case(answer)
    facts = {"message_id": answer.message_id, "answer": case.answer, **case.facts}
    turns = list(map(_inspects_turn, case.prompt))
    return {"id": answer.message_id, "input": turns, "target": case.target, "metadata": facts}


def _inspects_turn(turn: dict[str, Any]) -> dict[str, Any]:
    if "tool_calls" in turn:
        functions = ((call["id"], *call["function"].values()) for call in turn["tool_calls"])
        calls = [{"id": id, "function": name, "arguments": given} for id, name, given in functions]
        return turn | {"tool_calls": calls}
    return {"function" if key == "name" else key: value for key, value in turn.items()}


def _for_promptfoo(answer: Answer) -> object:
    """promptfoo reads a text that starts with file:// from disk, and expands templates in any."""
    case = _case(answer)
    rubric = RUBRICS[bool(answer.correction)].format(answer=case.answer, target=case.target)
    return {
        "description": f"Answer {_without_braces(answer.message_id)}",
        "vars": {"messages": _without_braces(as_openai_has_it(case.prompt))},
        "assert": [{"type": "llm-rubric", "value": TEMPLATE_MARK.sub(r'{{ "\g<0>" }}', rubric)}],
        "metadata": case.facts,
    }


def _without_braces(value: object) -> str:
    """As JSON in whose strings no template can begin or end."""
    return JSON_STRING.sub(
        lambda text: text[0].replace("{", "\\u007b").replace("}", "\\u007d"),
        json.dumps(value, ensure_ascii=False),
    )
