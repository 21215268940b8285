from chat_engine import periodic
from reactions.insights.figures import tallies
from reactions.insights.findings.alerts import watch_for_changes


def fold_tallies() -> None:
    tallies.fold()
    while tallies.are_far_behind() and not periodic.stopping.is_set():
        tallies.fold()


periodic.every(1, fold_tallies, rests=True)
periodic.every(30, watch_for_changes)
