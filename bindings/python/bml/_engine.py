"""The one call into the library. include/bml/run.hpp documents the fields."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import LentColumn, LentLinks, ResultColumn
from ._files import sheet_as_csv
from ._messages import BmlWarning, InputError, warn
from ._progress import DELAY_SECONDS, ProgressBar, has_viewer
from ._table import Table

if TYPE_CHECKING:
    from ._user_code import UserCode

SPELLINGS = {f"--{name}": name for name in ("out", "method", "scenario", "shard", "level", "scale")} | {
    "--force": "force=True",
    "--accuracy": "accuracy()",
    "bml merge": "bml.merge",
    "false": "False",
}

# A call shows so many notes as they come, and then only counts the rest.
MOST_NOTES_SHOWN = 2

Progress = bool | Callable[[str, int, int], object] | None


class Stored(TypedDict):
    """What a result folder holds."""

    summary: str
    config: str
    record: str
    plot_data: str
    tables: dict[str, list[ResultColumn]]


class Response(Stored):
    text: str
    files: dict[str, str]
    coefficients: list[str]
    columns_read: list[str]
    rows: NDArray[np.int32]
    method: str
    companion: str


@dataclass
class Loans:
    """What stands in for the files that a config calls by the same names."""

    tables: dict[str, list[LentColumn]] = field(default_factory=dict)
    links: dict[str, LentLinks] = field(default_factory=dict)
    # The tables whose columns the library may still fetch.
    sources: dict[str, Table] = field(default_factory=dict)

    def lend(self, name: str, table: Table, converts_all: bool = False) -> None:
        self.tables[name] = table.lent(converts_all)
        self.sources[name] = table

    def fetch(self, table: str, wanted: str) -> list[LentColumn]:
        """Converts the columns, or the levels of the index, that have this name in any case."""
        source, lent = self.sources[table], self.tables[table]
        found = [column.lent for column in source.columns + source.levels if column.name.lower() == wanted.lower()]
        for column in found:
            place = next((place for place, one in enumerate(lent) if one.name == column.name), len(lent))
            lent[place : place + 1] = [column]
        return found


@dataclass
class PredictionOptions:
    level: float = 0.0
    on_response_scale: bool = False
    accuracy: bool = False
    trend_alone: bool = False
    map: bool = False


@dataclass
class Request:
    command: _native.Command
    config: str = ""
    config_file: str = ""
    overrides: list[str] = field(default_factory=list)
    loans: Loans = field(default_factory=Loans)
    out: str = ""
    style: _native.TableStyle = _native.TableStyle.text
    threads: int = 0
    force: bool = False
    shard: str = ""
    scenario: int = 1
    replication: int = 1
    new_data: str = ""
    method: str = ""
    prediction: PredictionOptions = field(default_factory=PredictionOptions)
    folders: list[str] = field(default_factory=list)
    earlier: Stored | None = None
    user_code: UserCode | None = None
    spellings: dict[str, str] = field(default_factory=SPELLINGS.copy)
    read_sheet: Callable[[str, str], str] = sheet_as_csv


class Listener:
    """Hears from the library while it works."""

    def __init__(self, progress: Progress = False, quiet: bool = True) -> None:
        self.warnings: list[BmlWarning] = []
        self.notes: list[str] = []
        self._quiet = quiet
        self._bar = ProgressBar(0 if progress else DELAY_SECONDS)
        shows_bar = has_viewer() and not quiet if progress is None else progress
        self._report = progress if callable(progress) else self._bar if shows_bar else None

    def progress(self, stage: str, done: int, total: int) -> None:
        if self._report is not None:
            self._report(stage, done, total)

    def _show(self, text: str) -> None:
        if not self._quiet:
            self._bar.clear()
            print(text, file=sys.stderr)

    def note(self, text: str) -> None:
        self.notes.append(text)
        if len(self.notes) <= MOST_NOTES_SHOWN:
            self._show(text)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(BmlWarning(message, code))

    def run(self, request: Request, warns: bool = True) -> Response:
        """The warnings are issued at the end, also before an error, since they often give its cause."""
        for name in ("threads", "scenario", "replication"):
            value = getattr(request, name)
            if not isinstance(value, int | np.integer) or value < 0:
                raise InputError(f"{name} is {value!r}. Give a whole number above 0.")
        heard, counted = len(self.warnings), max(len(self.notes), MOST_NOTES_SHOWN)
        try:
            response = _native.run(request, self)
            if len(self.notes) > counted:
                self._show(f"summary() has all {len(self.notes)} notes.")
            return response
        finally:
            self._bar.clear()
            for warning in self.warnings[heard:] if warns else []:
                warn(warning)
