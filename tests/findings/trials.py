"""How often the statistics are right. Each trial takes dice, and says whether it happened."""

import random
from collections import Counter

from reactions.insights.findings import changes
from reactions.insights.findings.comparisons import compare
from reactions.insights.findings.intervals import Group
from tests.findings import histories
from tests.findings.histories import FIRST_DAY, arm


def share(trial, runs):
    return sum(bool(trial(random.Random(seed))) for seed in range(runs)) / runs


def verdict(a, b):
    return compare(Counter([(*v, 0, 0) for v in a] + [(0, 0, *v) for v in b])).verdict


def found(votes):
    counted = Counter((user, day, values) for user, day, _, values in votes)
    likes = Counter((user, day, values) for user, day, liked, values in votes if liked)
    return changes.find(
        [
            changes.Votes(key[0], FIRST_DAY + key[1], likes[key], n, key[2])
            for key, n in counted.items()
        ]
    )


def interval_holds(dice):
    group = Group.of(Counter(arm(dice, 300, 0.7)))
    return group.like_rate_low <= 0.7 <= group.like_rate_high


def alike_arms_differ_on_any_day(dice):
    def days_of(user):
        own = histories.own_rate(dice, 0.7)
        return [(dice.randrange(60), dice.random() < own) for _ in range(histories.appetite(dice))]

    def until(day, users):
        so_far = ([liked for on, liked in votes if on <= day] for votes in users)
        return [(sum(votes), len(votes)) for votes in so_far if votes]

    a, b = ([days_of(user) for user in range(600)] for _ in "ab")
    return any(verdict(until(day, a), until(day, b)) != "unclear" for day in range(60))


def halves_differ(voters):
    def trial(dice):
        mixed = dice.sample(voters, len(voters))
        return verdict(mixed[::2], mixed[1::2]) != "unclear"

    return trial


def worse_arm_is_found(dice):
    return verdict(arm(dice, 300, 0.7), arm(dice, 300, 0.55)) == "worse"


def steady_days_change(dice):
    return found(histories.steady(dice))


def angry_user_is_a_change(dice):
    return found(histories.with_an_angry_user(dice))


def alert_on_any_day(dice):
    """It looks twice a day."""
    votes = histories.steady(dice)
    return any(found(votes[:seen]) for seen in range(25, len(votes), 25))


def fall_is_placed(dice):
    first = found(histories.fall(dice, on := dice.randrange(15, 53)))[:1]
    return any(c[:2] == ("segment", (0, "big")) and abs(c.day - FIRST_DAY - on) <= 2 for c in first)


def move_is_a_mix(dice):
    return [c[:2] for c in found(histories.move(dice, dice.randrange(15, 50)))] == [
        ("mix", (0, "small"))
    ]


def slump_is_overall(dice):
    return [c.cause for c in found(histories.slump(dice, dice.randrange(15, 50)))] == ["overall"]


# Each has what it must reach, and its runs in the benchmark.
TRIALS = {
    "300 users: the interval holds the truth": (interval_holds, 0.9, 0.98, 1000),
    "Alike arms, daily for 60 days: any verdict": (alike_arms_differ_on_any_day, 0, 0.05, 500),
    "0.70 against 0.55, 300 users an arm: found": (worse_arm_is_found, 0.7, 1, 1000),
    "60 steady days: any change": (steady_days_change, 0, 0.05, 300),
    "The same with one user's 150 dislikes": (angry_user_is_a_change, 0, 0.05, 300),
    "The alert, twice a day through those days": (alert_on_any_day, 0, 0.1, 100),
    "A model falls from 0.8 to 0.4: it, within two days": (fall_is_placed, 0.85, 1, 300),
    "Traffic moves to a weaker model: mix": (move_is_a_mix, 0.7, 1, 300),
    "All fall from 0.8 to 0.6: overall": (slump_is_overall, 0.7, 1, 300),
}
