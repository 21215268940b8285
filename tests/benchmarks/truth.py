"""How often the findings are right, on made-up histories whose truth is known."""

import csv
import os
from collections import Counter
from pathlib import Path

from tests.findings.trials import TRIALS, halves_differ, share


def truth(rig):
    trials = dict(TRIALS)
    if path := os.environ.get("BENCH_LLMFAO"):
        trials["Random halves of real voters: any verdict"] = (
            halves_differ(_voters(path)),
            0,
            0.05,
            2000,
        )
    for name, (trial, low, high, runs) in trials.items():
        print(
            f"| {name} | {share(trial, runs):.1%} of {runs} | {low:.0%} to {high:.0%} | |",
            flush=True,
        )


def _voters(path):
    """Of LLMFAO's crowd-comparisons.csv. A win of the left answer stands for a like."""
    with Path(path).open() as file:
        votes = [row for row in csv.DictReader(file) if row["winner"] != "tie"]
    likes = Counter(row["worker"] for row in votes if row["winner"] == "left")
    return [(likes[worker], n) for worker, n in Counter(row["worker"] for row in votes).items()]
