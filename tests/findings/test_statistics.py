import random
from collections import Counter

import pytest

from reactions.insights.findings.comparisons import compare
from reactions.insights.findings.intervals import Group
from tests.findings import histories
from tests.findings.histories import FIRST_DAY
from tests.findings.trials import TRIALS, found, share


@pytest.mark.parametrize("name", TRIALS)
def test_a_small_part_of_each_trial(name):
    trial, low, high, runs = TRIALS[name]
    assert low <= share(trial, {1000: 200, 500: 40, 300: 15, 100: 1}[runs]) <= high


def test_one_voter_tells_no_more_than_one_vote():
    many, one = Group.of({(0, 500): 1}), Group.of({(0, 1): 1})
    assert (
        many.like_rate_high == pytest.approx(one.like_rate_high) == pytest.approx(0.793, abs=1e-3)
    )


def test_a_few_voters_who_agree_settle_nothing():
    assert compare({(50, 50, 0, 0): 3, (0, 0, 0, 50): 3}).verdict == "unclear"


def test_voters_in_both_arms_are_compared_with_themselves():
    kinds = {(1, 1, 1, 1): 150, (0, 1, 0, 1): 150, (0, 1, 1, 1): 25}
    apart = Counter()
    for (*a, likes_b, votes_b), count in kinds.items():
        apart.update({(*a, 0, 0): count, (0, 0, likes_b, votes_b): count})
    assert (compare(kinds).verdict, compare(apart).verdict) == ("better", "unclear")


def test_the_voters_that_it_asks_for_settle_the_difference():
    arms = {(1, 1, 0, 0): 70, (0, 1, 0, 0): 30, (0, 0, 1, 1): 62, (0, 0, 0, 1): 38}
    growth = 1 + compare(arms).voters_needed / 200
    verdicts = [
        compare({k: round(n * growth * by) for k, n in arms.items()}).verdict for by in (0.8, 1.1)
    ]
    assert verdicts == ["unclear", "worse"]


def test_a_fall_that_was_mended_is_no_longer_the_news():
    def rate(day, model):
        return 0.35 if model == "big" and 20 <= day < 40 else 0.8

    [change] = found(histories.history(random.Random(1), rate))
    assert (change.value, change.size > 0) == ((0, "big"), True)
    assert [change.start, change.day] == pytest.approx([FIRST_DAY + 20, FIRST_DAY + 40], abs=2)


def test_harsh_weekends_are_no_change_among_many_votes():
    def rate(day, model):
        return 0.65 if day % 7 > 4 else 0.8

    assert not found(histories.history(random.Random(1), rate, days=28, a_day=500, users=5000))
