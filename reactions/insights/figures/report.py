"""What the dashboard shows."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from typing import Any

from django.db.models import Q
from django.utils import timezone

from chat_engine.conversations.models import Message
from reactions.insights.figures import chart
from reactions.insights.figures.stats import Stats
from reactions.insights.filters import Filters
from reactions.insights.findings import asking
from reactions.insights.findings.forms import KeyedForm
from reactions.insights.findings.intervals import Group
from reactions.insights.forms import MAX_DAYS
from reactions.models import Reason

DEFAULT_DAYS = 30
ROWS = 6
# With more votes, what needs their voters comes in a second request.
AT_ONCE = 20_000
VALUES_COMPARED = 12
FIRST_DRAWN, LAST_DRAWN = datetime(1970, 3, 1, tzinfo=UTC), datetime(8999, 1, 1, tzinfo=UTC)


class ReportForm(KeyedForm):
    def __init__(self, given: dict[str, Any]) -> None:
        super().__init__(given)
        if not self.given.keys() & {"first", "since"} and self.is_valid():
            self.given["first"] = self._usual_first
            self.data = {**self.data, **self.given}
            self.full_clean()

    @property
    def _usual_first(self) -> str:
        return str(self.last_day - timedelta(days=DEFAULT_DAYS - 1))

    def searched(self) -> Filters:
        """For changes. Unless a period was chosen, that is longer than the chart."""
        is_usual = "since" not in self.given and self.given.get("first") == self._usual_first
        return asking.in_window(replace(self.filters(), since=None) if is_usual else self.filters())

    @property
    def last_day(self) -> date:
        until = self.filters().until
        return self.day_of(until - timedelta(microseconds=1) if until else timezone.now())

    def day_of(self, moment: datetime) -> date:
        return min(max(moment, FIRST_DRAWN), LAST_DRAWN).astimezone(self.filters().tz).date()


def build(form: ReportForm) -> dict[str, Any]:
    """Each figure comes with the query that lists the votes behind it."""
    filters = form.filters()
    stats = Stats(filters)
    days = stats.by_key("day", limit=100 * 366)
    drawn = chart.draw(days, *_days_drawn(form, days))
    compared = stats.largest(form.dimension, limit=VALUES_COMPARED)
    searched = form.searched()
    is_whole = "whole" in form.given or Stats(searched).totals().total <= AT_ONCE
    if is_whole:
        compared = stats.with_voters(compared, form.dimension)
        # By the lower end, so that 1 of 1 does not outrank 95 of 100.
        compared.sort(key=lambda group: -group.like_rate_low)
    if ranges := form.dimension.ranges:
        compared.sort(key=lambda group: [*ranges, group.key].index(group.key))
    disliked = stats.most_disliked_messages(limit=ROWS)
    messages = Message.objects.in_bulk([message_id for message_id, _ in disliked])
    comments = Reason.objects.filter(filters.on_reactions("reacted_at"), ~Q(comment=None))
    link = partial(form.link, key=None)

    def of_value(group: Group) -> tuple[Group, str]:
        return group, link(**{form.path: group.key or ""})

    def of_finding(found: asking.Finding) -> tuple[asking.Finding, str]:
        kind = form.given.get("reaction_type") or {"down": "dislike", "up": "like"}[found.direction]
        return found, link(first=found.since, reaction_type=kind, **found.filter)

    findings = asking.changes_in(searched) if is_whole else []
    worst = _worst(compared) if is_whole else None
    return {
        "totals": chart.summed(days),
        "links": {
            "all": link(),
            **{kind: form.narrowed(reaction_type=kind) for kind in ("like", "dislike")},
        },
        "chart": drawn,
        "bars": [(bar, link(first=bar.first_day, last=bar.last_day)) for bar in drawn.bars],
        "rest": None if is_whole else form.link(whole=1),
        "findings": list(map(of_finding, findings)),
        "searched_since": form.day_of(searched.since or timezone.now()),
        "mark": drawn.x_of(findings[0].since) if findings else None,
        "zone": filters.tz.key,
        "compared": [of_value(g) for g in compared if any(each.key for each in compared)],
        "worst": worst and of_value(worst),
        "tags": [
            (tag, form.narrowed(tag=tag.key, reaction_type="dislike"))
            for tag in stats.most_disliked("tag", limit=ROWS)
        ],
        "disliked": [(messages[pk], count) for pk, count in disliked if pk in messages],
        "comments": comments.order_by("-reacted_at")[:ROWS],
    }


def _days_drawn(form: ReportForm, days: list[Group]) -> tuple[date, date]:
    """The period. One of over ten years is cut to the days that have votes."""
    voted = [date.fromisoformat(str(day.key)) for day in days]
    ends = [form.day_of(form.filters().since or timezone.now()), form.last_day]
    if voted and abs((ends[1] - ends[0]).days) > MAX_DAYS:
        ends = []
    return min(*ends, *voted, date.max), max(*ends, *voted, date.min)


def _worst(compared: list[Group]) -> Group | None:
    """By the upper end, and only if that lies below another's interval."""
    named = [group for group in compared if group.key is not None]
    worst = min(named, key=lambda group: group.like_rate_high, default=None)
    return worst if worst and any(g.like_rate_low > worst.like_rate_high for g in named) else None
