"""What fits and studies share: tables, the summary, plots, saving and pickling."""

from __future__ import annotations

import html
import json
import textwrap
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path as FilePath
from typing import Any

import pandas as pd

from . import _native
from ._charts import Chart, draw
from ._columns import LentColumn, LentLinks, frame_of
from ._config import Path, path_text
from ._engine import Listener, Loans, Request, Response, Stored
from ._messages import BmlWarning, InputError
from ._native import Command, TableStyle

PICKLE_VERSION = 2


@dataclass(frozen=True, repr=False)
class Plot:
    """A chart as SVG. It shows itself in a notebook."""

    name: str
    svg: str
    _chart: Chart | None = None

    def draw(self, axes: Any = None) -> Any:
        """Draws it with matplotlib, on these axes or on new ones, and returns them for you to edit."""
        if self._chart is None:
            raise InputError(f"{self.name} comes only as SVG. Draw it from its table.")
        return draw(self._chart, axes)

    def save(self, path: Path) -> None:
        """Writes it as an SVG file."""
        if not path_text(path).lower().endswith(".svg"):
            raise InputError(f"a plot is SVG, and {path} has another extension. End it with .svg.")
        FilePath(path_text(path)).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<bml.Plot {self.name}>"


class Summary:
    """The tables that the program prints, and the notes and warnings. It shows itself in a notebook."""

    def __init__(self, result: Result) -> None:
        self._result = result

    def _tables(self, style: TableStyle) -> str:
        return self._result._report(style, with_plots=False)["text"]

    def _remarks(self) -> list[tuple[str, str]]:
        return [("note", one) for one in self._result.notes] + [("warning", str(one)) for one in self._result.warnings]

    def as_text(self) -> str:
        lines = [textwrap.fill(f"{kind}: {text}", 110, subsequent_indent="  ") for kind, text in self._remarks()]
        return "\n".join([self._tables(TableStyle.text), *lines]).rstrip()

    def as_html(self) -> str:
        lines = [f"<p><b>{kind.title()}:</b> {html.escape(text)}</p>" for kind, text in self._remarks()]
        return "\n".join([self._tables(TableStyle.html), *lines])

    def as_markdown(self) -> str:
        return self._tables(TableStyle.markdown)

    def as_latex(self) -> str:
        """It needs the packages booktabs and graphicx."""
        return self._tables(TableStyle.latex)

    __repr__ = as_text
    _repr_html_ = as_html


class Result:
    def __init__(self, response: Response, listener: Listener, loans: Loans) -> None:
        self._stored = Stored(
            summary=response["summary"],
            config=response["config"],
            record=response["record"],
            plot_data=response["plot_data"],
            tables=response["tables"],
        )
        self._loans = Loans(loans.tables, loans.links)
        self.warnings: list[BmlWarning] = listener.warnings
        self._heard_notes = listener.notes

    @property
    def notes(self) -> list[str]:
        """What bml said that needs no action."""
        return list(dict.fromkeys([*self._heard_notes, *self.details.get("notes", [])]))

    @cached_property
    def details(self) -> dict[str, Any]:
        """All of summary.json, which the manual's page on outputs describes."""
        return dict(json.loads(self._stored["summary"]))

    @property
    def config(self) -> dict[str, Any]:
        """The settings, with their defaults filled in."""
        return dict(json.loads(self._stored["config"]))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every result table, by the name of its CSV file."""
        return {name: self._table(name) for name in self._stored["tables"]}

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._stored["tables"]:
            raise AttributeError(f"this result has no table {name}. {_native.tables[name]}")
        return frame_of(self._stored["tables"][name])

    def __getattr__(self, name: str) -> pd.DataFrame:
        """Each result table is an attribute, by the name of its CSV file."""
        return self._table(name) if name in _native.tables else super().__getattribute__(name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._stored["tables"]})

    def _without_tables(self) -> Stored:
        return {**self._stored, "tables": {}}

    def _report(self, style: TableStyle = TableStyle.text, with_plots: bool = True) -> Response:
        earlier = self._without_tables()
        if not with_plots:
            earlier["plot_data"] = ""
        return Listener().run(Request(Command.report, earlier=earlier, style=style))

    def summary(self) -> Summary:
        return Summary(self)

    @cached_property
    def plots(self) -> dict[str, Plot]:
        """The report's charts, by name."""
        files = self._report()["files"]
        charts = json.loads(files["charts.json"])
        return {name: Plot(name, files[f"plots/{name}.svg"], charts[name]) for name in sorted(charts)}

    def plot(self, name: str) -> Plot:
        """The first chart whose name starts so, such as "event", "map-residuals" or "comparison"."""
        found = self.plots.get(name) or next((plot for own, plot in self.plots.items() if own.startswith(name)), None)
        if found is None:
            raise InputError(f'no plot is named "{name}". Choose among {", ".join(self.plots)}.')
        return found

    def report(self) -> str:
        """The text of report.html."""
        return self._report()["files"]["report.html"]

    def save(self, folder: Path, *, data: bool = True) -> None:
        """Writes the result folder that the program would, for `bml.load` and the `bml` command.

        The columns and weights in use go with it, since prediction needs them, unless `data` is False.
        """
        loans = self._loans if data else Loans()
        Listener().run(Request(Command.save, earlier=self._stored, loans=loans, out=path_text(folder)))

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def __getstate__(self) -> dict[str, Any]:
        """In plain types, so that the private classes are free to change."""
        tables = self._loans.tables
        return {
            "version": PICKLE_VERSION,
            "stored": self._stored,
            "tables": {name: [vars(replace(one, source=None)) for one in tables[name]] for name in tables},
            "links": {name: asdict(links) for name, links in self._loans.links.items()},
            "warnings": [(warning.message, warning.code) for warning in self.warnings],
            "notes": self._heard_notes,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > PICKLE_VERSION:
            raise InputError("this result was pickled by a later version of bml. Use that version.")
        self._stored = state["stored"]
        if state["version"] == 1:
            # Its counts were stored as doubles.
            for columns in self._stored["tables"].values():
                for place, (name, values, levels) in enumerate(columns):
                    if not levels and ((values.round() == values) & (abs(values) < 1e15)).all():
                        columns[place] = name, values.astype("int64"), levels
        self._loans = Loans(
            {name: [LentColumn(**one) for one in columns] for name, columns in state["tables"].items()},
            {name: LentLinks(**links) for name, links in state["links"].items()},
        )
        self.warnings = [BmlWarning(*warning) for warning in state["warnings"]]
        self._heard_notes = state["notes"]
