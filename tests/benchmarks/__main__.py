"""`make bench`: prints the table in docs/performance.md. Arguments choose some of its parts."""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks import (
    chats,
    firehose,
    insight,
    quiet,
    rpc,
    size,
    themes,
    throughput,
    truth,
    upgrade,
)
from tests.benchmarks.rig import Rig

PARTS = {
    part.__name__: part
    for part in (
        throughput.writes,
        chats.chats,
        throughput.webhooks,
        throughput.kinds,
        quiet.idle,
        quiet.latency,
        throughput.contention,
        size.hot_message,
        size.stored,
        insight.million,
        insight.exports,
        truth.truth,
        themes.themes,
        firehose.firehose,
        rpc.rpc,
        size.disk,
        size.memory,
        size.start,
        upgrade.upgrade,
    )
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"No part {', '.join(unknown)}. There are: {', '.join(PARTS)}")

print("| Measure | Median (range) | Compared with | Ratio |\n| --- | --- | --- | --- |")
with tempfile.TemporaryDirectory(prefix="bench-") as folder, Rig(Path(folder)) as rig:
    for name in sys.argv[1:] or PARTS:
        PARTS[name](rig)
