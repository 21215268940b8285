"""Refusals that services raise. The API, the admin and the commands each word them their way."""

import math
from typing import Self


class Problem(Exception):
    status = 500
    code = "INTERNAL_ERROR"

    def __init__(self, detail: str) -> None:
        super().__init__(detail)
        self.detail = detail

    def about(self, item: str) -> Self:
        """Says which item of a batch it concerns."""
        self.detail = f"{item}: {self.detail}"
        self.args = (self.detail,)
        return self


class InvalidRequest(Problem):
    status = 400
    code = "INVALID_REQUEST"


class InvalidFields(InvalidRequest):
    def __init__(self, errors: list[tuple[str, str]]) -> None:
        super().__init__(" ".join(f"{field}: {message}" for field, message in errors[:3]))
        self.errors = errors


class InvalidField(InvalidFields):
    def __init__(self, field: str, message: str) -> None:
        super().__init__([(field, message)])


class AuthRequired(Problem):
    status = 401
    code = "AUTH_REQUIRED"


class Forbidden(Problem):
    status = 403
    code = "FORBIDDEN"


class NotFound(Problem):
    status = 404
    code = "NOT_FOUND"


class MessageNotFound(NotFound):
    code = "MESSAGE_NOT_FOUND"

    def __init__(self, detail: str = "No such message.") -> None:
        super().__init__(detail)


class SessionNotFound(NotFound):
    code = "SESSION_NOT_FOUND"

    def __init__(self, detail: str = "No such session.") -> None:
        super().__init__(detail)


class SpaceNotFound(NotFound):
    def __init__(self, detail: str = "No such space.") -> None:
        super().__init__(detail)


class MethodNotAllowed(Problem):
    status = 405
    code = "METHOD_NOT_ALLOWED"


class TooSlow(Problem):
    status = 408
    code = "REQUEST_TIMEOUT"


class Conflict(Problem):
    status = 409
    code = "CONFLICT"


class CursorExpired(Problem):
    status = 410
    code = "CURSOR_EXPIRED"


class TooLarge(Problem):
    status = 413
    code = "TOO_LARGE"


class TryLater(Problem):
    def __init__(self, detail: str, *, retry_after: float = 1) -> None:
        super().__init__(detail)
        self.retry_after = max(1, math.ceil(retry_after))


class RateLimited(TryLater):
    status = 429
    code = "RATE_LIMIT_EXCEEDED"


class Unavailable(TryLater):
    status = 503
    code = "UNAVAILABLE"
