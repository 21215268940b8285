"""What each kind of endpoint provides. Order, leases, retries and the log are done for it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from importlib import import_module
from typing import Any, ClassVar

from chat_engine.outbound import client
from webhooks import headers
from webhooks.delivery import retries
from webhooks.delivery.order import Due
from webhooks.models import Endpoint

MAX_ANSWER_BYTES = 64 * 1024
WRONG_ADDRESS, WRONG_KEY = "Check the address.", "It refused the key: check the headers."
ADVICE = {401: WRONG_KEY, 403: WRONG_KEY, 404: WRONG_ADDRESS, 405: WRONG_ADDRESS}


@dataclass(frozen=True)
class Option:
    label: str
    help: str = ""
    default: str | None = None
    form: tuple[str, str] = (".{1,200}", "one line of 1 to 200 characters")
    """A pattern, and how to say it."""


class Result(Enum):
    DELIVERED = auto()
    NOTHING_TO_SEND = auto()
    """It leaves no attempt in the log."""
    UNFINISHED = auto()
    """The same events are due again at once."""


class Skipped(Exception):
    """Why an event can never be sent. Staff see it in the log of attempts."""


class Final(client.Failure):
    """A refusal that calls for no retry, and for no pause of the endpoint."""


class Destination(ABC):
    """One is made for each attempt. It reaches the database through `connections.submit`."""

    label: ClassVar[str]
    takes: ClassVar[Mapping[str, Option]] = {}
    fixed: ClassVar[Mapping[str, Any]] = {}
    """The endpoint's settings that the kind decides, such as `events`."""
    retries_by_default: ClassVar[bool] = True
    schedule: ClassVar[Sequence[float]] = retries.SCHEDULE
    parallel: ClassVar[int] = 1
    gap: ClassVar[float] = 0
    """Seconds between two attempts that send something."""
    can_be_filled: ClassVar[bool] = False
    pauses_on_429: ClassVar[bool] = True
    """A 429 then holds back the whole endpoint, and uses up no attempt."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.options: dict[str, str] = endpoint.options
        self.answer: client.Answer | None = None
        """To the latest request."""
        self.returns_in: float | None = None
        """Seconds after which a part that had to wait can be done. That uses up no attempt."""

    @staticmethod
    def of(kind: str) -> type["Destination"]:
        found: type[Destination] = import_module(f"webhooks.destinations.{kind}").Kind
        return found

    @abstractmethod
    def deliver(self, batch: list[Due]) -> Result:
        """Raises `client.Failure` or `Skipped`. It must be safe to repeat."""

    def send(
        self,
        method: str,
        url: str,
        body: bytes | None,
        more_headers: Mapping[str, str] = {},
        advice: Mapping[int, str] = ADVICE,
        accept: Collection[int] = (),
    ) -> client.Answer:
        """With the endpoint's headers. Anything but 2xx and `accept` is a failure."""
        self.answer = None
        if (own := headers.opened(self.endpoint.sealed_headers)) is None:
            raise client.Failure("The secret key has changed. Give the endpoint its headers again.")
        every = {"Content-Type": "application/json", **own, **more_headers}
        self.answer = client.send(method, url, headers=every, body=body, read=MAX_ANSWER_BYTES)
        if not (200 <= (status := self.answer.status) < 300 or status in accept):
            raise client.Failure(
                f"The receiver answered {status}. {advice.get(status, '')}".strip()
            )
        return self.answer
