"""Made-up voters and histories whose truth is known. Nothing here comes from the product."""

from datetime import date
from itertools import accumulate

FIRST_DAY = date(2026, 1, 5).toordinal()
KEYS = ("model", "region", "client", "plan")
MEANINGLESS = (("eu", "us", "asia"), ("web", "ios", "android", "api"), ("free", "paid"))


def appetite(dice):
    """A few users cast most votes."""
    return min(int(dice.paretovariate(1.2)), 100)


def own_rate(dice, rate):
    """Each user has a temper."""
    return dice.betavariate(5 * rate, 5 * (1 - rate))


def arm(dice, users, rate):
    """Each user's likes and votes."""
    tempers = [(own_rate(dice, rate), appetite(dice)) for _ in range(users)]
    return [(sum(dice.random() < own for _ in range(n)), n) for own, n in tempers]


def history(dice, rate_of, share_of_big=lambda day: 0.5, *, days=60, a_day=50, users=600):
    """Votes as (user, day from 0, is a like, values of KEYS). Weekends are quieter and harsher."""
    weights = list(accumulate(appetite(dice) for _ in range(users)))
    tempers = [dice.gauss(0, 0.12) for _ in range(users)]
    votes = []
    for day in range(days):
        is_weekend = day % 7 > 4
        count = round(a_day * (0.6 if is_weekend else 1.16) * dice.uniform(0.8, 1.2))
        for user in dice.choices(range(users), cum_weights=weights, k=count):
            model = "big" if dice.random() < share_of_big(day) else "small"
            chance = rate_of(day, model) + tempers[user] - 0.04 * is_weekend
            values = (model, *map(dice.choice, MEANINGLESS))
            votes.append((user, day, dice.random() < chance, values))
    return votes


def steady(dice, **options):
    return history(dice, lambda day, model: 0.8 if model == "big" else 0.7, **options)


def with_an_angry_user(dice):
    """They dislike 150 answers, in one sitting or over some days."""
    votes, last = steady(dice), dice.choice([59, dice.randrange(10, 59)])
    days = range(last - dice.choice([0, 2, 9]), last + 1)
    return votes + [(-1, dice.choice(days), False, vote[3]) for vote in dice.sample(votes, 150)]


def fall(dice, on, **options):
    return history(dice, lambda day, model: 0.4 if model == "big" and day >= on else 0.8, **options)


def move(dice, on, **options):
    rates = {"big": 0.8, "small": 0.5}
    return history(dice, lambda _, m: rates[m], lambda day: 0.8 if day < on else 0.2, **options)


def slump(dice, on, **options):
    return history(dice, lambda day, model: 0.8 if day < on else 0.6, **options)
