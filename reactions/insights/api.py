"""Finding feedback from Python. `reactions.api` offers these too.

`filters` are those of the API, with `metadata` and `session_metadata` as dicts by path.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from uuid import UUID

from rest_framework.serializers import Serializer

from chat_engine.api.fields import Id, validated
from chat_engine.db import faults
from chat_engine.db.given_ids import to_public_json
from chat_engine.encoding import to_json
from reactions.insights import exports, reviews, selectors
from reactions.insights.facets import METADATA, SESSION_METADATA
from reactions.insights.filters import Filters
from reactions.insights.serializers import ExportQuery, FeedbackQuery, ReviewChange, StatsQuery


class _Review(ReviewChange):
    message_id = Id()


def list_feedback(**filters: Any) -> dict[str, Any]:
    """A page of `GET /feedback`. It also takes `limit` and `cursor`."""
    return dict(_answer(selectors.feedback_page, FeedbackQuery, filters))


def get_stats(group_by: str = "day", **filters: Any) -> dict[str, Any]:
    """A page of `GET /stats`."""
    return dict(_answer(selectors.stats_page, StatsQuery, {"group_by": group_by, **filters}))


def export(format: str, **filters: Any) -> Iterator[bytes]:
    """The file, in pieces."""
    return exports.export(
        format, Filters.of(checked(ExportQuery, {"format": format, **filters})).feedback()
    )


def review_message(message_id: UUID | str | int, **changes: str | None) -> None:
    """Takes `status`, `note` and `correction`."""
    reviews.put_review(**validated(_Review, {"message_id": message_id, **changes}))


def checked(shape: type[Serializer], filters: Mapping[str, Any]) -> dict[str, Any]:
    flat = {name: value for name, value in filters.items() if value is not None}
    for name, prefix in (("metadata", METADATA), ("session_metadata", SESSION_METADATA)):
        for key, value in dict(flat.pop(name, ())).items():
            flat[prefix + key] = (
                "" if value is None else value if isinstance(value, str) else to_json(value)
            )
    for name in flat.keys() & {"since", "until"}:
        flat[name] = str(flat[name])
    return validated(shape, flat)


@faults.as_problems()
def _answer(page: Callable[[dict[str, Any]], object], shape: type[Serializer], filters: Any) -> Any:
    return json.loads(to_public_json(page(checked(shape, filters))))
