"""Turning the environment into settings. A bad value raises an error that names its variable."""

import hashlib
import json
import os
import re
import secrets
import tempfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured
from django.utils.module_loading import import_string

from chat_engine.clock import zone_named
from chat_engine.conf import comma_list

DEMO_FLAG = "_CHAT_ENGINE_SERVES_DEMO"
EMBEDDED_BROKER = "memory://localhost/"
BROKER_SCHEMES = (
    "redis",
    "rediss",
    "redis+socket",
    "sentinel",
    "amqp",
    "amqps",
    "pyamqp",
    "memory",
)
EMBEDDED_DATABASE = "postgres"
# A socket's whole path must fit in about 100 bytes, and PostgreSQL adds its own file name.
MAX_SOCKET_DIR = 80


def data_dir() -> Path:
    chosen = os.environ.get("CHAT_ENGINE_DATA_DIR")
    try:
        return Path(chosen or platformdirs.user_data_dir("chat-engine")).expanduser().resolve()
    except RuntimeError as error:
        raise ImproperlyConfigured(
            f"Set CHAT_ENGINE_DATA_DIR to the full path of a folder for the data: {error}"
        ) from None


def unusable(path: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"CHAT_ENGINE_DATA_DIR: cannot use {path}: {error.strerror}")


def private_dir(path: Path) -> Path:
    """Makes a folder that only this user can enter. Existing parents are left as they are."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.mkdir(mode=0o700, exist_ok=True)
        status = path.lstat()
    except OSError as error:
        raise unusable(path, error) from None
    if status.st_uid != os.geteuid() or path.is_symlink():
        raise ImproperlyConfigured(f"{path} must be a folder that belongs to this user.")
    if status.st_mode & 0o077:
        # As Kubernetes leaves a volume that has an fsGroup.
        path.chmod(0o700)
    return path


def secret(variable: str) -> str:
    """The variable's value, or else a secret that is generated once and kept."""
    if given := os.environ.get(variable):
        return given
    folder = private_dir(data_dir() / "secrets")
    path = folder / variable.removeprefix("CHAT_ENGINE_").lower()
    if not path.exists():
        # Linking a finished file lets processes that start together agree on one secret.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)
    if kept := path.read_text(encoding="utf-8-sig").strip():
        return kept
    raise ImproperlyConfigured(f"{path} is empty: restore it, delete it, or set {variable}.")


def choice(variable: str, *choices: str, default: str) -> str:
    value = (os.environ.get(variable) or default).strip().lower()
    if value not in choices:
        raise ImproperlyConfigured(f"{variable} must be one of: {', '.join(choices)}")
    return value


def path_prefix() -> str:
    prefix = os.environ.get("CHAT_ENGINE_PATH_PREFIX", "").strip().strip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)+|/", f"/{prefix}", re.ASCII):
        raise ImproperlyConfigured("CHAT_ENGINE_PATH_PREFIX must be a path such as /reactions")
    return prefix and f"/{prefix}"


def time_zone() -> str:
    try:
        return zone_named(os.environ.get("CHAT_ENGINE_TIME_ZONE") or "UTC").key
    except ValueError as error:
        raise ImproperlyConfigured(f"CHAT_ENGINE_TIME_ZONE: {error}") from None


def database_is_embedded() -> bool:
    return not os.environ.get("DATABASE_URL")


def socket_dir() -> Path:
    path = data_dir() / "postgres" / "socket"
    # libpq reads a comma as the start of another host.
    if len(os.fsencode(path)) <= MAX_SOCKET_DIR and "," not in str(path):
        return path
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:16]
    return Path(f"/tmp/chat-engine-{os.geteuid()}-{digest}/socket")


def database() -> dict[str, Any]:
    config: dict[str, Any]
    if database_is_embedded():
        config = {"NAME": EMBEDDED_DATABASE, "USER": "postgres", "HOST": str(socket_dir())}
        config["PORT"] = 5432
    else:
        config = _external_database(os.environ["DATABASE_URL"].strip())
    options = {"connect_timeout": 3, "tcp_user_timeout": 10_000, "keepalives_idle": 10}
    return config | {
        "ENGINE": "django.db.backends.postgresql",
        "CONN_MAX_AGE": None,
        "OPTIONS": options | config.get("OPTIONS", {}),
    }


def _external_database(url: str) -> dict[str, Any]:
    try:
        if urlsplit(url).scheme in ("postgres", "postgresql"):
            config: dict[str, Any] = environ.Env.db_url_config(url)
            if config["NAME"]:
                return config
    except ValueError:
        pass
    raise ImproperlyConfigured(
        "DATABASE_URL must look like postgres://user:password@host:5432/name"
    )


def broker_url() -> str:
    url = os.environ.get("CELERY_BROKER_URL", "").strip() or EMBEDDED_BROKER
    try:
        parts = urlsplit(url.partition(";")[0])
        if parts.scheme in BROKER_SCHEMES and parts.port != 0:
            return url
    except ValueError:
        pass
    raise ImproperlyConfigured(
        "CELERY_BROKER_URL must look like redis://host:6379/0 or amqp://user:password@host:5672//"
    )


def broker_options(url: str) -> dict[str, Any]:
    if "amqp" in urlsplit(url).scheme:
        return {"read_timeout": 5, "write_timeout": 5}
    options: dict[str, Any] = {"socket_timeout": 5, "socket_connect_timeout": 3}
    if url.startswith("sentinel:"):
        options["master_name"] = os.environ.get("CELERY_BROKER_MASTER_NAME")
        if not options["master_name"]:
            raise ImproperlyConfigured(
                "A sentinel:// CELERY_BROKER_URL needs its master's name: CELERY_BROKER_MASTER_NAME"
            )
    return options


def storage() -> dict[str, Any]:
    if not (raw := os.environ.get("CHAT_ENGINE_STORAGE")):
        options = {"location": private_dir(data_dir() / "uploads")}
        return {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": options}
    try:
        config = dict(json.loads(raw))
        import_string(config["BACKEND"])
    except (ImportError, KeyError, TypeError, ValueError, AttributeError):
        raise ImproperlyConfigured(
            'CHAT_ENGINE_STORAGE must be JSON such as {"BACKEND": "an.installed.Storage", '
            '"OPTIONS": {}}'
        ) from None
    return config


def cors_origins() -> list[str]:
    raw = os.environ.get("CHAT_ENGINE_CORS_ORIGINS", "")
    origins = [] if raw == "*" else [origin.rstrip("/") for origin in comma_list(raw)]
    for origin in origins:
        scheme, _, host = origin.partition("://")
        if not (scheme and host) or set(host) & set("/?#*"):
            raise ImproperlyConfigured(
                f"CHAT_ENGINE_CORS_ORIGINS: {origin!r} is not an origin such as https://example.com"
            )
    return origins


def oidc() -> tuple[str, ...]:
    """The issuer, the client's id and its secret. Empty without single sign-on."""
    names = (
        "CHAT_ENGINE_OIDC_ISSUER",
        "CHAT_ENGINE_OIDC_CLIENT_ID",
        "CHAT_ENGINE_OIDC_CLIENT_SECRET",
    )
    if not any(values := tuple(os.environ.get(name, "").strip() for name in names)):
        return ()
    if not all(values):
        raise ImproperlyConfigured(f"{names[values.index('')]}: single sign-on needs it too")
    if not re.match(r"https://.|http://(localhost|127\.0\.0\.1|\[::1\])(:|/|$)", values[0]):
        raise ImproperlyConfigured(f"{names[0]}: must be an https:// URL")
    if not find_spec("authlib"):
        raise ImproperlyConfigured(
            f"{names[0]}: needs the extra: pip install 'chat-engine-reactions[oidc]'"
        )
    return values


def remember_address(url: str) -> None:
    """For the links that commands print."""
    with suppress(OSError, ImproperlyConfigured):
        (file := data_dir() / "address").touch(0o600)
        file.write_text(url)


def remembered_address() -> str:
    with suppress(OSError, ImproperlyConfigured):
        return (data_dir() / "address").read_text()
    return ""
