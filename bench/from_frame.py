"""Times the Python package. `fit FILE` prints seconds and MB beyond the frame; `callback CONFIG` ms a replication."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import bml
import pandas as pd


def megabytes(field: str) -> float:
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return int(line.split()[1]) * 1024 / 1e6


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


if sys.argv[1] == "fit":
    frame = pd.read_csv(sys.argv[2], float_precision="round_trip")
    # This resets the peak to the memory in use.
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    taken = seconds(lambda: bml.fit("y ~ .", frame, id="id", coordinates=["east", "north"], threads=2))
    print(taken, megabytes("VmHWM") - before)
else:
    answer = pd.DataFrame({"term": ["x1"], "estimate": [1.0]})
    print(
        seconds(lambda: bml.study(sys.argv[2], estimators={"idle": lambda data: answer}, replications=1000, threads=2)),
        seconds(lambda: bml.study(sys.argv[2], replications=1000, threads=2)),
    )
