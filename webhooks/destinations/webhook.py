"""The events themselves, signed as Standard Webhooks."""

import uuid

from chat_engine.conversations.models import Message
from chat_engine.db import connections, faults
from chat_engine.encoding import to_json
from webhooks.delivery.destination import ADVICE, Destination, Result
from webhooks.delivery.order import Due
from webhooks.signing import signed_headers

INCLUDED = ("role", "metadata", "private_metadata")


class Kind(Destination):
    label = "Webhook"
    retries_by_default = False
    parallel = 32
    pauses_on_429 = False

    def deliver(self, batch: list[Due]) -> Result:
        payloads = [event.payload for event in batch]
        if "message" in self.endpoint.include:
            payloads = connections.submit(_with_messages, batch).result()
        single = str(batch[0].event_id), payloads[0]
        webhook_id, text = _envelope(batch, payloads) if self.endpoint.batch_size > 1 else single
        signature = signed_headers(self.endpoint, webhook_id, body := text.encode())
        advice = ADVICE if batch[0].is_test else {}
        self.send("POST", self.endpoint.url, body, signature, advice)
        return Result.DELIVERED


def _envelope(batch: list[Due], payloads: list[str]) -> tuple[str, str]:
    """The same events always make the same id."""
    pairs = zip(batch, payloads, strict=True)
    items = ", ".join(f'{{"id": "{due.event_id}", "payload": {text}}}' for due, text in pairs)
    webhook_id = uuid.uuid5(batch[0].event_id, "".join(due.event_id.hex for due in batch))
    return str(webhook_id), f'{{"events": [{items}]}}'


@faults.as_problems()
def _with_messages(batch: list[Due]) -> list[str]:
    rows = Message.objects.filter(pk__in={event.message_id for event in batch})
    found = {row.pop("pk"): row for row in rows.values("pk", *INCLUDED)}
    return [
        f'{due.payload[:-1]}, "message": {to_json(found.get(due.message_id))}}}' for due in batch
    ]
