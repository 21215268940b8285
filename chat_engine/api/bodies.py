"""Reading a request's body: bounded in size and depth, and storable in PostgreSQL."""

import io
import json
import math
from typing import Any, NoReturn

from django.core.exceptions import SuspiciousOperation
from django.core.files.uploadhandler import MemoryFileUploadHandler
from django.http import HttpRequest, UnreadablePostError
from django.http.multipartparser import MultiPartParser, MultiPartParserError

from chat_engine.encoding import UNSTORABLE
from chat_engine.errors import InvalidRequest, TooLarge

KB = 1024
MB = 1024 * KB
DEFAULT_LIMIT = 64 * KB
MAX_DEPTH = 32
# Each value takes up to 200 bytes once it is read, so a large body must be mostly text.
LARGE, MARKS_IN_LARGE = 10 * MB, 1_000_000
TOO_DEEP = f"The body is nested more than {MAX_DEPTH} levels deep."


def read_bytes(request: HttpRequest, limit: int) -> bytes:
    declared = str(request.META.get("CONTENT_LENGTH") or "")
    if declared.isdecimal() and int(declared) > limit:
        raise TooLarge(f"The body has {declared} bytes; the limit here is {limit}.")
    # Django reads a body without Content-Length as empty, though the server may know its end.
    chunked = not declared and request.META.get("wsgi.input_terminated")
    stream = request.META["wsgi.input"] if chunked else request
    try:
        body: bytes = stream.read(limit + 1)
    except (OSError, UnreadablePostError):
        raise InvalidRequest("The body ended early.") from None
    if len(body) > limit:
        raise TooLarge(f"The body is over the limit here of {limit} bytes.")
    return body


def read_json(request: HttpRequest, limit: int, *, checked: bool = True) -> Any:
    """An empty body reads as `{}`. Without `checked`, it may hold what cannot be stored."""
    body = read_bytes(request, limit)
    if not body:
        return {}
    media_type = request.content_type or ""
    if media_type != "application/json" and not media_type.endswith("+json"):
        raise InvalidRequest("Send the body as JSON, with `Content-Type: application/json`.")
    if len(body) > LARGE and sum(map(body.count, b",[{")) > MARKS_IN_LARGE:
        raise TooLarge(f"A body over {LARGE} bytes may have {MARKS_IN_LARGE} commas and brackets.")
    text = _decode(body, (request.content_params or {}).get("charset"))
    try:
        document = _decoder.decode(text) if checked else json.loads(text)
    except RecursionError:
        raise InvalidRequest(TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise InvalidRequest(f"The body is not valid JSON: {error}.") from None
    except ValueError:
        raise InvalidRequest("The body holds a number that is too long.") from None
    if checked:
        check(document)
    return document


def read_form(request: HttpRequest, limit: int) -> dict[str, str | bytes]:
    """A file's value is its content."""
    if request.content_type != "multipart/form-data":
        raise InvalidRequest("Send the body as multipart/form-data.")
    body = read_bytes(request, limit)
    meta = {"CONTENT_TYPE": request.META["CONTENT_TYPE"], "CONTENT_LENGTH": len(body)}
    try:
        parser = MultiPartParser(meta, io.BytesIO(body), [MemoryFileUploadHandler()])
        fields, files = parser.parse()
    except (MultiPartParserError, SuspiciousOperation, ValueError, LookupError):
        raise InvalidRequest("The body is not valid multipart/form-data.") from None
    return {
        **{name: fields.getlist(name)[-1] for name in fields},
        **{name: files.getlist(name)[-1].read() for name in files},
    }


def _decode(body: bytes, declared: str | None) -> str:
    # JSON's first bytes give away UTF-16, UTF-32 and a byte-order mark, whatever the header says.
    encoding: str = json.detect_encoding(body)
    if encoding == "utf-8" and declared:
        encoding = declared.lower()
        if not encoding.startswith(("utf", "iso-8859-", "windows-", "latin", "us-ascii")):
            raise InvalidRequest("The body's charset is not supported: send UTF-8.")
    try:
        return body.decode(encoding)
    except (LookupError, ValueError):
        raise InvalidRequest(
            f"The body is not valid {encoding[:20]}: send UTF-8, or name its charset in "
            "Content-Type."
        ) from None


def check(node: Any, *, depth: int = 1) -> None:
    """Raises for what cannot be stored."""
    if isinstance(node, str):
        if UNSTORABLE.search(node):
            raise InvalidRequest("The body holds a NUL character or half of a surrogate pair.")
    elif isinstance(node, float):
        if not math.isfinite(node):
            raise InvalidRequest("The body holds a number that is too large.")
    elif isinstance(node, dict | list):
        if depth > MAX_DEPTH:
            raise InvalidRequest(TOO_DEEP)
        for child in (*node, *node.values()) if isinstance(node, dict) else node:
            check(child, depth=depth + 1)


def _refuse_constant(name: str) -> NoReturn:
    raise InvalidRequest(f"The body is not valid JSON: it holds {name}.")


_decoder = json.JSONDecoder(parse_constant=_refuse_constant)
