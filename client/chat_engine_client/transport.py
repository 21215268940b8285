"""One request to the engine, within a time limit."""

import json
from typing import Any

import urllib3


class EngineError(Exception):
    """A refusal, or with no `status` an engine that could not be reached."""

    def __init__(self, detail: str, status: int | None = None, code: str | None = None) -> None:
        super().__init__(detail)
        self.status, self.code = status, code

    @property
    def may_pass(self) -> bool:
        return self.status is None or self.status in (408, 429) or self.status > 500


class Transport:
    def __init__(self, url: str, key: str, timeout: float) -> None:
        self._url, self._timeout = url.rstrip("/"), timeout
        headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
        self._pool = urllib3.PoolManager(headers=headers, retries=False, maxsize=4)

    def send(self, method: str, path: str, body: str = "", timeout: float | None = None) -> Any:
        limits = urllib3.Timeout(connect=min(self._timeout, 3), read=timeout or self._timeout)
        try:
            answer = self._pool.request(
                method, self._url + path, body=body.encode(), timeout=limits
            )
        except (urllib3.exceptions.HTTPError, OSError) as error:
            raise EngineError(f"The engine did not answer: {type(error).__name__}") from error
        if answer.status == 204:
            return None
        try:
            found = dict(json.loads(answer.data))
        except (ValueError, TypeError, RecursionError):
            found = None
        if found is None or answer.status >= 300:
            detail, code = (
                (found or {}).get("detail", "Check the address."),
                (found or {}).get("code"),
            )
            raise EngineError(f"The engine answered {answer.status}. {detail}", answer.status, code)
        return found
