"""What a change of settings makes of an endpoint."""

import re
from typing import Any

from chat_engine.errors import InvalidField
from chat_engine.outbound.masking import unmasked
from webhooks import destinations, headers, sealing
from webhooks.delivery.destination import Destination
from webhooks.models import Endpoint

DEFAULTS = ("events", "batch_size", "include", "options")


def configure(endpoint: Endpoint, changes: dict[str, Any]) -> None:
    """Saves nothing. `inbox_url` is the default for a kind that has that option."""
    changes = dict(changes)
    kind = destinations.of(changes.get("kind", endpoint.kind))
    if changes.get("kind", endpoint.kind) != endpoint.kind:
        fresh = Endpoint()
        vars(endpoint).update({name: getattr(fresh, name) for name in DEFAULTS})
        endpoint.retry = kind.retries_by_default

    if "url" in changes:
        changes["url"] = unmasked(changes["url"], endpoint.url)
        if not headers.may_follow(endpoint.url, changes["url"]):
            endpoint.sealed_headers = ""
            endpoint.paused_until = endpoint.removals_paused_until = None
    elif not endpoint.url:
        raise InvalidField("url", "A new endpoint needs one.")
    if "headers" in changes:
        given = headers.checked(changes.pop("headers") or {})
        endpoint.sealed_headers = headers.sealed(given, endpoint.sealed_headers)
        if not sealing.opens(endpoint.sealed_salt):
            endpoint.sealed_salt = None

    inbox = changes.pop("inbox_url", None)
    suggested = {"inbox_url": inbox} if "inbox_url" in kind.takes else {}
    options = endpoint.options | changes.pop("options", {})
    unset = {name: value for name, value in suggested.items() if options.get(name) is None}
    endpoint.options = _options(kind, options | unset)
    vars(endpoint).update(changes, **kind.fixed)


def _options(kind: type[Destination], given: dict[str, Any]) -> dict[str, str]:
    for name, value in given.items():
        if name not in kind.takes:
            known = ", ".join(kind.takes) or "none"
            raise InvalidField(f"options.{name[:100]}", f"Unknown. {kind.label} takes: {known}.")
        form, rule = kind.takes[name].form
        if value is not None and not (isinstance(value, str) and re.fullmatch(form, value)):
            raise InvalidField(f"options.{name}", f"Must be {rule}.")
    chosen = {name: given.get(name) or option.default for name, option in kind.takes.items()}
    return {name: value for name, value in chosen.items() if value}
