"""Scripts and styles that are served beside the API, so that they need no static-file set-up."""

import gzip
import hashlib
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import get_conditional_response
from django.views import View

from chat_engine.api.problems import not_found

MEDIA_TYPES = {"js": "text/javascript", "css": "text/css"}

Files = dict[str, str]
"""Each file's text by its path."""


@cache
def _read_folder(package: str, folder: str, prepare: Callable[[Files], Files]) -> Files:
    root = Path(str(files(package) / folder))
    wanted = (path for path in root.rglob("*") if path.suffix[1:] in MEDIA_TYPES)
    return prepare({path.relative_to(root).as_posix(): path.read_text("utf-8") for path in wanted})


@cache
def _encode(text: str, *, packed: bool) -> tuple[bytes, str]:
    """With its ETag."""
    content = gzip.compress(text.encode(), mtime=0) if packed else text.encode()
    return content, f'"{hashlib.sha256(content).hexdigest()}"'


class AssetView(View):
    package = ""
    folder = ""

    @staticmethod
    def prepare(files: Files) -> Files:
        return files

    def get(self, request: HttpRequest, file: str) -> HttpResponseBase:
        if (text := _read_folder(self.package, self.folder, self.prepare).get(file)) is None:
            return not_found(request)
        packed = "gzip" in request.headers.get("Accept-Encoding", "")
        content, etag = _encode(text, packed=packed)
        headers = {
            "Content-Type": f"{MEDIA_TYPES[file.rpartition('.')[2]]}; charset=utf-8",
            "Content-Length": len(content),
            "ETag": etag,
            "Vary": "Accept-Encoding",
            # Checked each time, so that no page mixes the modules of two releases.
            "Cache-Control": "no-cache",
        } | ({"Content-Encoding": "gzip"} if packed else {})
        response = HttpResponse(content, headers=headers)
        response = get_conditional_response(request, etag, response=response) or response
        response["Access-Control-Allow-Origin"] = "*"
        return response
