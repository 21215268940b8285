"""Why an answer is in no record."""

REASONS = {
    "not_an_answer": "The message is not the assistant's",
    "tie": "It has as many likes as dislikes, or no vote",
    "liked": "Most of its voters liked it",
    "rewritten": "It or its prompt was rewritten after its votes",
    "hidden": "It is hidden",
    "no_pair": "It has no correction, and no other answer to its prompt was judged the other way",
    "no_question": "No question of a user comes before it",
    "no_text": "It, or a turn that it depends on, has no text",
    "cleared": "Retention has cleared its text, or that of its prompt",
    "attachment": "It or its prompt has an attachment, which text cannot show",
    "result_without_call": "Its prompt has a tool's result, but not the call",
    "call_without_result": "Its prompt has a tool call, but not the result",
    "invalid_arguments": "The arguments of a tool call are no JSON object",
    "out_of_turn": "It follows another answer, or a user spoke straight after a tool",
    "several_steps": "The two answers took different steps, and this format holds one",
}


class LeftOut(Exception):
    """Raised for one answer, and given in place of a record."""

    def __init__(self, reason: str, count: int = 1) -> None:
        self.reason, self.count = reason, count
