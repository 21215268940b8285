"""Custom emoji images, kept in Django's default storage under their content's hash."""

import hashlib
from importlib.resources import files

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse

from chat_engine.db import locks
from chat_engine.db.writes import write
from chat_engine.errors import NotFound
from reactions.emoji.models import CustomEmoji

FOLDER = "chat-emoji"
PLACEHOLDER = "deleted.svg"
MEDIA_TYPES = {"png": "image/png", "gif": "image/gif", "webp": "image/webp", "svg": "image/svg+xml"}


def image_url(name: str | None, origin: str) -> str:
    return origin + reverse("chat_engine:emoji-image", kwargs={"image": name or PLACEHOLDER})


def save(data: bytes, extension: str) -> str:
    """Call it in the transaction that stores the returned name."""
    name = f"{hashlib.sha256(data).hexdigest()}.{extension}"
    path = _locked_path(name)
    # Without a row, a file of this name is a crash's leftover, and may be cut short.
    if not (_is_used(name) and default_storage.exists(path)):
        default_storage.delete(path)
        default_storage.save(path, ContentFile(data))
    return name


def read(name: str) -> bytes:
    if name == PLACEHOLDER:
        return (files("reactions.emoji") / "data" / PLACEHOLDER).read_bytes()
    if not _is_used(name):
        raise NotFound("No such image.")
    try:
        with default_storage.open(f"{FOLDER}/{name}") as file:
            return bytes(file.read())
    except FileNotFoundError:
        raise NotFound("The image is missing from this server's storage.") from None


@write
def delete_if_unused(name: str) -> None:
    path = _locked_path(name)
    if not _is_used(name):
        default_storage.delete(path)


def _locked_path(name: str) -> str:
    """Two spaces may share one file, so its upload and its deletion take turns."""
    locks.image(name)
    return f"{FOLDER}/{name}"


def _is_used(name: str) -> bool:
    return CustomEmoji.objects.filter(image=name).exists()
