"""Which route and ids a path names. Routes are written as in the docs: `messages/{message_id}`.

Servers decode %2F before we see it. So a path means the route that says most about it, and an id
that would lose to another route is refused when it is registered, by whichever door.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any
from uuid import UUID

from django.urls import URLPattern, get_resolver, re_path
from django.views import View

from chat_engine import ids
from chat_engine.db import alias
from chat_engine.errors import InvalidField

PARAMETER = re.compile(r"\{(\w+)\}")
READ_AS = "A path with it would be read as {}."


def route(template: str, view: type[View], name: str | None = None, **options: str) -> URLPattern:
    """A trailing slash is optional. A user id or a file may itself hold slashes."""
    # Services own their transactions, whatever the host's ATOMIC_REQUESTS says.
    callback = alias.without_atomic_requests(view.as_view(**options))
    # Each route checks its caller itself, whatever a host's LoginRequiredMiddleware says.
    vars(callback).update(template=f"/{template}", login_required=False)
    return re_path(_regex(template, slashes_in=("user_id", "file")), callback, name=name)


def for_ids_with_slashes(routes: Iterable[URLPattern]) -> list[URLPattern]:
    """The same routes again, to be tried last. Servers decode %2F, so such an id is known only by
    what follows it, and the routes that say most about that come first.
    """
    views = {vars(each.callback)["template"][1:]: each.callback for each in routes}
    templates = [template for template in views if any(map(is_uuid_parameter, _names(template)))]
    templates.sort(key=lambda template: ("{user_id}" not in template, -template.count("/")))
    return [
        re_path(_regex(template, slashes_in=("_id",)), views[template]) for template in templates
    ]


def why_no_path_reaches(name: str, key: UUID) -> str | None:
    """Of an id that would fill the parameter `name`."""
    text = ids.shown(key)
    if text in (".", "..") or text.endswith("/"):
        return "No path could name it, since clients and servers drop `.`, `..` and a final slash."
    if "/" not in text:
        return None
    resolver = get_resolver("chat_engine.routes")
    for template in (vars(each.callback)["template"] for each in resolver.url_patterns):
        if name in _names(template):
            match = resolver.resolve(
                PARAMETER.sub(lambda p: text if p[1] == name else "x", template)
            )
            if match.kwargs.get(name) != text:
                return READ_AS.format(vars(match.func)["template"])
    return None


def require_reachable(name: str, key: UUID) -> None:
    if reason := why_no_path_reaches(name, key):
        raise InvalidField(name, reason)


def view_of_longer_id(template: str) -> Any:
    """The view that all after the first step of such a path would be an id for."""
    wanted = "/".join(template.split("/")[:3])
    routes = (vars(each.callback) for each in get_resolver("chat_engine.routes").url_patterns)
    return next((each["view_class"] for each in routes if each["template"] == wanted), None)


def is_uuid_parameter(name: str) -> bool:
    """Whether it is the id of a message, session or space, which becomes a key."""
    return name.endswith("_id") and name != "user_id"


def path_arguments(path: Mapping[str, str]) -> dict[str, Any]:
    for name, text in path.items():
        if not ids.is_user_id(text):
            raise InvalidField(name, "Must be text of 1 to 255 characters, without NUL.")
    return {name: ids.Key(text) if is_uuid_parameter(name) else text for name, text in path.items()}


def _names(template: str) -> list[str]:
    return PARAMETER.findall(template)


def _regex(template: str, *, slashes_in: tuple[str, ...]) -> str:
    def group(match: re.Match[str]) -> str:
        return f"(?P<{match[1]}>" + (r"[\s\S]+?)" if match[1].endswith(slashes_in) else "[^/]+)")

    return "^" + PARAMETER.sub(group, template.replace(".", r"\.")) + r"/?\Z"
