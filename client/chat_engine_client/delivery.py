"""Sending a batch, and deciding of each item whether it is done, lost, or due again."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from chat_engine_client.outbox import Item
from chat_engine_client.transport import EngineError, Transport

TURNS, VOTES = "turns", "reactions"
MOST_FAULTS, FEW = 3, 50


class Delivery:
    def __init__(self, transport: Transport, drop: Callable[[Item, str], None]) -> None:
        self._transport, self._drop = transport, drop
        self._reason = ""

    def deliver(self, batch: list[Item]) -> tuple[list[Item], str]:
        """Votes wait for the turns, which may hold their messages."""
        self._reason = ""
        turns, votes = ([item for item in batch if item.path == path] for path in (TURNS, VOTES))
        again = self._send(turns) if len(turns) < FEW else self._send_in_halves(turns)
        return again + (votes if again else self._send(votes)), self._reason

    def _send_in_halves(self, turns: list[Item]) -> list[Item]:
        """So that the engine reads one while its database stores the other. A chat stays whole."""
        own, other = ([each for each in turns if hash(each.name) % 2 == half] for half in (0, 1))
        outcome: Future[list[Item]] = Future()

        def send_other() -> None:
            try:
                outcome.set_result(self._send(other))
            except Exception as error:
                outcome.set_exception(error)

        try:
            threading.Thread(target=send_other, name="chat-engine-client", daemon=True).start()
        except RuntimeError:
            return self._send(turns)
        return self._send(own) + outcome.result()

    def _send(self, items: list[Item]) -> list[Item]:
        if not items:
            return []
        body = f'{{"{items[0].path}":[{",".join(item.body for item in items)}]}}'
        try:
            results = self._transport.send("POST", f"/{items[0].path}", body)["results"]
        except EngineError as error:
            return self._after_failure(items, error)
        again = []
        for item, result in zip(items, results, strict=True):
            if result.get("code") == "UNKNOWN_PARENT" and item.whole:
                item.body, item.whole = item.whole, None
                again.append(item)
            elif result["status"] == 503:
                self._reason = result["detail"]
                again.append(item)
            elif result["status"] != 200:
                self._drop(item, result["detail"])
        return again

    def _after_failure(self, items: list[Item], error: EngineError) -> list[Item]:
        if error.status in (400, 413, 500) and len(items) > 1:
            # One of them may be the cause.
            first, second = items[: len(items) // 2], items[len(items) // 2 :]
            again = self._send(first)
            return again + (second if again else self._send(second))
        items[0].faults += error.status == 500
        if error.may_pass or (error.status == 500 and items[0].faults < MOST_FAULTS):
            self._reason = str(error)
            return items
        for item in items:
            self._drop(item, str(error))
        return []
