"""The one call into the library. include/bml/run.hpp documents the fields."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import LentColumn, ResultColumn
from ._messages import BmlWarning, InputError, in_python_terms, warn
from ._neighbors import LentLinks
from ._progress import DELAY_SECONDS, ProgressBar, has_viewer

if TYPE_CHECKING:
    from ._user_code import UserCode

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


@dataclass
class Loans:
    """What stands in for the files that a config calls by the same names."""

    tables: dict[str, list[LentColumn]] = field(default_factory=dict)
    links: dict[str, LentLinks] = field(default_factory=dict)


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
    folders: list[str] = field(default_factory=list)
    earlier: Stored | None = None
    user_code: UserCode | None = None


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

    def note(self, text: str) -> None:
        self.notes.append(text.replace("with bml merge", "with bml.merge"))
        if not self._quiet:
            self._bar.clear()
            print(self.notes[-1], file=sys.stderr)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(BmlWarning(in_python_terms(message), code))

    def run(self, request: Request, warns: bool = True) -> Response:
        """The warnings are issued at the end, also before an error, since they often give its cause."""
        for name in ("threads", "scenario", "replication"):
            value = getattr(request, name)
            if not isinstance(value, int | np.integer) or value < 0:
                raise InputError(f"{name} is {value!r}. Give a whole number above 0.")
        try:
            return _native.run(request, self)
        finally:
            self._bar.clear()
            for warning in self.warnings if warns else []:
                warn(warning)
