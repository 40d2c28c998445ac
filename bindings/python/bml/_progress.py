"""A progress bar for terminals and notebooks."""

import sys
import time

WIDTH = 30
# Quick work shows no bar.
DELAY_SECONDS = 0.5


def has_viewer() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class ProgressBar:
    def __init__(self, delay: float) -> None:
        self._shown_from = time.monotonic() + delay
        self._line = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() < self._shown_from:
            return
        share = done / total if total else 0
        self._write(f"{stage} [{'#' * round(WIDTH * share):<{WIDTH}}] {share:4.0%}" if total else stage)

    def clear(self) -> None:
        self._write("")

    def _write(self, line: str) -> None:
        if line != self._line:
            print(f"\r{line:<{len(self._line)}}", end="" if line else "\r", file=sys.stderr, flush=True)
            self._line = line
