"""A kind of endpoint. As webhooks/destinations/ntfy.py, it sends each comment to an ntfy topic."""

import json

from webhooks.delivery.destination import Destination, Option, Result
from webhooks.delivery.order import Due


class Kind(Destination):
    label = "ntfy"
    fixed = {"events": ["message.feedback"], "batch_size": 1}
    takes = {"topic": Option("Topic", default="feedback")}

    def deliver(self, batch: list[Due]) -> Result:
        [event] = batch
        text = "A test." if event.is_test else json.loads(event.payload)["comment"]
        if not text:
            return Result.NOTHING_TO_SEND
        body = json.dumps({"topic": self.options["topic"], "message": text})
        self.send("POST", self.endpoint.url, body.encode())
        return Result.DELIVERED
