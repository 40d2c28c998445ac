"""A study's own generator and estimators, as the native module calls them."""

from __future__ import annotations

import inspect
import json
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._columns import ResultColumn, frame_of, result_column
from ._messages import InputError
from ._table import Table, table_of

Scenario = dict[str, Any]
Generator = Callable[[Scenario, int], Any]
Estimator = Callable[..., Any]
TruthFunction = Callable[[Scenario], Mapping[str, float]]
Row = tuple[str, float, float, float, float]
# The rows, columns and values of W.
Entries = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]

OFFERED = ("graph", "w", "scenario", "replication", "seed")


def _requests_of(name: object, estimator: Estimator) -> list[str]:
    """What its parameters after the data ask for."""
    if not isinstance(name, str) or not callable(estimator):
        raise InputError(
            f'the estimator {name!r} cannot be used. Give names and functions, as in {{"mine": function}}.'
        )
    try:
        parameters = list(inspect.signature(estimator).parameters.values())[1:]
    except ValueError:
        return []
    for one in parameters:
        is_required = one.default is one.empty and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        if is_required and one.name not in OFFERED:
            raise InputError(
                f'the estimator "{name}" needs the argument {one.name}. After the data it may take {", ".join(OFFERED)}.'
            )
    return [one.name for one in parameters if one.name in OFFERED and (one.default is one.empty or one.default is None)]


def _message_of(error: Exception) -> str:
    """With the last line of the user's own code that it passed through."""
    places = [
        one for one in traceback.extract_tb(error.__traceback__) if Path(one.filename).parent != Path(__file__).parent
    ]
    own = [one for one in places if one.filename == places[0].filename]
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    text += f" (in {own[-1].name}, line {own[-1].lineno})" if own else ""
    return text.encode(errors="replace").decode()


def _rows_of(answer: Any) -> list[Row]:
    if isinstance(answer, pd.DataFrame):
        columns = {name: answer[name] for name in answer.columns}
        if "term" not in columns and answer.index.inferred_type == "string":
            columns["term"] = answer.index.to_series()
    elif isinstance(answer, Mapping):
        columns = {name: np.atleast_1d(values) for name, values in answer.items()}  # type: ignore[misc]
    else:
        is_table = hasattr(answer, "columns") and isinstance(table := table_of(answer), Table)
        columns = {one.name: one.series for one in table.columns} if is_table and isinstance(table, Table) else {}
    if "term" not in columns or "estimate" not in columns:
        found = f"the columns {', '.join(map(str, columns))}" if columns else f"a {type(answer).__name__}"
        raise InputError(
            f"it returned {found}. Return a data frame with term, estimate and perhaps se, lower and upper."
        )
    terms = [str(term) for term in columns["term"].tolist()]
    numbers = [
        [np.nan if value is None or value is pd.NA else float(value) for value in columns[name].tolist()]
        if name in columns
        else [np.nan] * len(terms)
        for name in ("estimate", "se", "lower", "upper")
    ]
    return list(zip(terms, *numbers, strict=True))


class UserCode:
    """An exception comes back as its message, which makes it a counted failure. In a replay it is raised."""

    def __init__(
        self,
        generator: Generator | None = None,
        estimators: Mapping[str, Estimator] | None = None,
        truth: TruthFunction | None = None,
        version: str = "",
        is_replay: bool = False,
    ) -> None:
        if generator is not None and not callable(generator):
            raise InputError("generate must be a function of the scenario and a seed.")
        if not isinstance(estimators, Mapping | None):
            raise InputError('estimators must be a dict of names and functions, as in {"mine": function}.')
        self.generator = generator
        self.estimators = dict(estimators or {})
        self.truth = truth
        self.version = version
        # The generator's last data, and in a replay the estimators' answers.
        self.generated: Any = None
        self.answers: dict[str, Any] = {}
        self._is_replay = is_replay
        self._requests = {name: _requests_of(name, estimator) for name, estimator in self.estimators.items()}
        self._graphs: dict[tuple[int, str], Any] = {}

    def true_values(self, settings: str) -> dict[str, float]:
        assert self.truth is not None
        return {str(term): float(value) for term, value in self.truth(json.loads(settings)).items()}

    def generate(self, settings: str, seed: int) -> list[ResultColumn] | str:
        assert self.generator is not None
        try:
            self.generated = self.generator(json.loads(settings), seed)
            if isinstance(self.generated, Mapping):
                self.generated = pd.DataFrame(dict(self.generated))
            table = table_of(self.generated) if hasattr(self.generated, "columns") else None
            if not isinstance(table, Table):
                raise InputError(f"it returned a {type(self.generated).__name__}. Return a data frame.")
            return [result_column(column.name, column.series) for column in table.columns]
        except Exception as error:
            if self._is_replay:
                raise
            return _message_of(error)

    def _graph(self, form: str, scenario: int, rows: int, entries: Callable[[], Entries], is_fixed: bool) -> Any:
        if not is_fixed or (scenario, form) not in self._graphs:
            import scipy.sparse

            first, second, values = entries()
            graph = scipy.sparse.csr_matrix((values, (first, second)), shape=(rows, rows))
            if form == "w":
                import libpysal

                graph = libpysal.weights.WSP(graph).to_W(silence_warnings=True)
            # The workers are on a few scenarios at a time.
            while len(self._graphs) > 64:
                del self._graphs[next(iter(self._graphs))]
            self._graphs[scenario, form] = graph
        graph = self._graphs[scenario, form]
        return graph.copy() if form == "graph" else graph

    def estimate(
        self,
        name: str,
        scenario: int,
        replication: int,
        settings: str,
        seed: int,
        columns: Callable[[], list[ResultColumn]],
        entries: Callable[[], Entries],
        has_fixed_weights: bool,
    ) -> list[Row] | str:
        # Each estimator gets its own data, so that none sees another's changes.
        data = frame_of(columns(), copy=False) if self.generator is None else self.generated
        data = data.copy() if data is self.generated and isinstance(data, pd.DataFrame) else data
        offers: dict[str, Callable[[], Any]] = {
            "graph": lambda: self._graph("graph", scenario, len(data), entries, has_fixed_weights),
            "w": lambda: self._graph("w", scenario, len(data), entries, has_fixed_weights),
            "scenario": lambda: json.loads(settings),
            "replication": lambda: replication,
            "seed": lambda: seed,
        }
        try:
            answer = self.estimators[name](data, **{asked: offers[asked]() for asked in self._requests[name]})
            if self._is_replay:
                self.answers[name] = answer
            return _rows_of(answer)
        except Exception as error:
            if self._is_replay:
                raise
            return _message_of(error)
