from chat_engine import conf, periodic


def do_chores() -> None:
    while not periodic.stopping.is_set() and chores.do_next():
        pass


if conf.ATPROTO_FIREHOSE_URL.value:
    from reactions.atproto import chores, firehose

    periodic.every(0, firehose.Consumer().follow)
    periodic.every(0.5, do_chores)
