from chat_engine import periodic
from reactions.insights import tallies


def fold_tallies() -> None:
    tallies.fold()
    while tallies.are_far_behind() and not periodic.stopping.is_set():
        tallies.fold()


periodic.every(1, fold_tallies, rests=True)
