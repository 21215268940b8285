"""Log lines, as JSON or as text, that carry the id of the request they belong to."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

from chat_engine.clock import rfc3339

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

# No line names its source or thread, and finding them out is a good part of a line's cost.
logging._srcfile = None
logging.logThreads = logging.logMultiprocessing = False


class WithoutPaths(logging.Filter):
    """Django names each failed request's path, which may hold a user's id."""

    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = "A request failed", ()
        return bool(record.exc_info)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": rfc3339(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "pid": record.process,
            "request_id": request_id.get(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line)


class TextFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        message = record.message if record.message.isprintable() else repr(record.message)
        line = f"{self.formatTime(record, '%H:%M:%S')} {record.levelname} {message}"
        return f"{line} [{request_id.get()}]" if request_id.get() else line
