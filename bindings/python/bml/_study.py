"""Monte Carlo studies, and their results."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, overload

import pandas as pd

from ._columns import frame_of
from ._config import Path, Settings, json_of, open_codings, open_table, path_text
from ._engine import Listener, Loans, Progress, Request, Response
from ._messages import InputError
from ._native import Command
from ._neighbors import open_neighbors
from ._result import Result
from ._user_code import Estimator, Generator, TruthFunction, UserCode

Truth = Mapping[str, float] | TruthFunction | None


def _request_of(command: Command, config: Settings | Path | None, keys: Settings, listener: Listener) -> Request:
    """`keys` replace those at the top of the config."""
    if isinstance(config, str | os.PathLike):
        overrides = [f"{key}={json_of(value)}" for key, value in keys.items()]
        return Request(command, config_file=path_text(config), overrides=overrides)
    if not isinstance(config, Mapping | None):
        raise InputError(f"the config is a {type(config).__name__}. Give a dict, or the path of a JSON file.")
    settings = {**(config or {}), **keys}
    loans = Loans()
    design = settings.get("design")
    if isinstance(design, Mapping) and isinstance(design.get("layout"), Mapping) and "file" in design["layout"]:
        layout = dict(design["layout"])
        table = open_table(layout, "layout", settings.get("neighbors"))
        if table is not None and table.meters_per_unit is not None:
            raise InputError(
                "the layout's projection is far from true scale. Set design.layout.geographic to True, for distances "
                "in km on the globe, or to False to keep the plane."
            )
        design = settings["design"] = {**design, "layout": layout}
        for section, name in ((settings, "neighbors"), (design, "design neighbors")):
            if "neighbors" in section:
                section["neighbors"] = open_neighbors(section["neighbors"], table, layout, loans, name, listener)
        if table is not None:
            loans.lend("layout", table)
    elif "neighbors" in settings:
        settings["neighbors"] = open_neighbors(settings["neighbors"], None, {}, loans, "neighbors", listener)
    if "codings" in settings:
        settings["codings"] = open_codings(settings["codings"], loans)
    return Request(command, json_of(settings), loans=loans)


@overload
def study(config: Settings | Path | None = None, *, shard: str, **others: Any) -> None: ...
@overload
def study(
    config: Settings | Path | None = None,
    *,
    generate: Generator | None = None,
    estimators: Mapping[str, Estimator] | None = None,
    truth: Truth = None,
    version: str | int | None = None,
    out: Path | None = None,
    force: bool = False,
    shard: None = None,
    threads: int | None = None,
    progress: Progress = None,
    quiet: bool = False,
    **keys: Any,
) -> Study: ...
def study(
    config: Settings | Path | None = None,
    *,
    generate: Generator | None = None,
    estimators: Mapping[str, Estimator] | None = None,
    truth: Truth = None,
    version: str | int | None = None,
    out: Path | None = None,
    force: bool = False,
    shard: str | None = None,
    threads: int | None = None,
    progress: Progress = None,
    quiet: bool = False,
    **keys: Any,
) -> Study | None:
    """Runs a Monte Carlo study of the built-in methods and of your own.

    Your functions run on this thread, while the others do the built-in work. An exception in one is a counted failure,
    with its message in `Study.errors`.

    Parameters
    ----------
    config
        A study's config, as a dict or a path. Further keyword arguments replace its keys, as in ``replications=200``.
    generate
        ``generate(scenario, seed)`` makes the data in place of the design: the formula's columns, east and north.
    estimators
        By name, functions of a replication's data frame. Each returns one with term, estimate and perhaps se, lower and
        upper. It also gets those of these that it has as parameters: ``graph`` (W as a sparse matrix), ``w`` (the same
        for libpysal), ``scenario``, ``replication`` and ``seed``.
    truth
        True values by term, or a function that gives them for a scenario. Terms named as in the design need none.
    version
        A label for the state of your code. Work that was saved under another is refused.
    out
        The result folder. Each replication is saved there at once, so the study can be resumed and extended.
    force
        Whether to discard the work that is saved there.
    shard
        "I/N" runs one part into `out`, and returns None. `merge` joins the parts.
    threads, progress, quiet
        As for `fit`.
    """
    if truth is not None and not callable(truth):
        keys["truth"] = dict(truth)
    listener = Listener(progress, quiet)
    request = _request_of(Command.study, config, keys, listener)
    label = "" if version is None else str(version)
    request.user_code = UserCode(generate, estimators, truth if callable(truth) else None, label)
    request.out, request.force, request.threads = path_text(out), bool(force), threads or 0
    request.shard = "" if shard is None else str(shard)
    response = listener.run(request)
    return None if shard is not None else Study(response, listener, request.loans, request.user_code)


def merge(folders: Iterable[Path], out: Path, *, force: bool = False, quiet: bool = False) -> Study:
    """Joins a study's shards in the folder `out`. It does not need your code."""
    listener = Listener(None, quiet)
    request = Request(Command.merge, folders=[path_text(folder) for folder in folders], out=path_text(out), force=force)
    return Study(listener.run(request), listener, Loans())


def _simulated(request: Request, scenario: int, replication: int, code: UserCode) -> Any:
    request.scenario, request.replication, request.user_code = scenario, replication, code
    columns = Listener().run(request)["tables"]["data"]
    return frame_of(columns) if code.generator is None else code.generated


def simulate(
    config: Settings | Path | None = None,
    scenario: int = 1,
    replication: int = 1,
    *,
    generate: Generator | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """The data that a study analyzes in one replication. Both numbers count from 1."""
    request = _request_of(Command.simulate, config, keys, Listener())
    data: pd.DataFrame = _simulated(request, scenario, replication, UserCode(generate, is_replay=True))
    return data


class Study(Result):
    """The results of a Monte Carlo study. Its tables are attributes, such as `performance` and `replications`."""

    # Neither a pickle nor a folder holds the code.
    _code = UserCode()

    def __init__(self, response: Response, listener: Listener, loans: Loans, code: UserCode | None = None) -> None:
        super().__init__(response, listener, loans)
        if code is not None:
            self._code = UserCode(code.generator, code.estimators)

    def __repr__(self) -> str:
        return f"<bml.Study of {len(self.details['scenarios']):,} scenarios>".replace(" 1 scenarios", " 1 scenario")

    def table(self, measure: str = "coverage", term: str | None = None, *, mcse: bool = False) -> pd.DataFrame:
        """One measure of one term, by default the first slope, as scenarios by methods. `mcse` adds its errors."""
        rows = self.performance
        rows = rows[(rows["measure"] == ("rejection" if measure == "power" else measure)) & rows["value"].notna()]
        terms = sorted(dict.fromkeys(rows["term"]), key=lambda name: name == "(Intercept)")
        if not terms:
            raise InputError(f"the study has no {measure}. It has {', '.join(self.performance['measure'].unique())}.")
        if term is not None and term not in terms:
            raise InputError(f"the study has no {measure} of {term}. Choose among {', '.join(terms)}.")
        rows = rows[rows["term"] == (term or terms[0])].set_index("scenario")
        table = self.scenarios.set_index("scenario").drop(columns="mean_pairs").dropna(axis=1, how="all")
        for (estimator, interval), own in rows.groupby(["estimator", "interval"], sort=False, observed=True):
            table[f"{estimator}/{interval}"] = own["value"]
            if mcse:
                table[f"{estimator}/{interval} mcse"] = own["mcse"]
        return table

    def _request(self) -> Request:
        return Request(Command.simulate, self._stored["config"], loans=self._loans)

    def data(self, scenario: int = 1, replication: int = 1, *, generate: Generator | None = None) -> pd.DataFrame:
        """One replication's data. A study that was loaded needs its generator again."""
        code = UserCode(generate or self._code.generator, is_replay=True)
        data: pd.DataFrame = _simulated(self._request(), scenario, replication, code)
        return data

    def replay(
        self, estimator: str | Estimator, scenario: int = 1, replication: int = 1, *, generate: Generator | None = None
    ) -> Any:
        """Calls an estimator, or the one of this name, as in that replication. Its exception is not caught."""
        function = self._code.estimators.get(estimator) if isinstance(estimator, str) else estimator
        if function is None:
            raise InputError(f'this study does not hold the estimator "{estimator}". Give the function itself.')
        code = UserCode(generate or self._code.generator, {"replay": function}, is_replay=True)
        _simulated(self._request(), scenario, replication, code)
        return code.answers["replay"]
