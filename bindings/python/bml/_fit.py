"""Fitting a model, and its results."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path as FilePath
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._config import (
    WEIGHTS,
    Path,
    Settings,
    json_of,
    open_codings,
    open_table,
    path_text,
    without_none,
)
from ._engine import Listener, Loans, PredictionOptions, Progress, Request, Response
from ._messages import InputError
from ._native import Command
from ._neighbors import open_neighbors
from ._prediction import NewRows, Predicted, Scale, prediction_options, run_prediction
from ._result import Plot, Result
from ._study import Study
from ._table import Table

CRS_FILE = "data.prj"


def _refuse_several_responses(formula: str) -> None:
    """R adds up what pyfixest would fit one by one."""
    response, count = re.sub(r"`[^`]*`|\{[^}]*\}", "name", formula).partition("~")[0], 1
    while count:
        response, count = re.subn(r"\([^()]*\)", "", response)
    if "~" in formula and re.search(r"(?<!\d[eE])\+", response):
        raise InputError("the formula has several responses. Fit each by itself, or for their sum write I(a + b).")


def fit(
    formula: str,
    data: Any,
    *,
    coordinates: Sequence[str] | ArrayLike | None = None,
    geographic: bool | None = None,
    geometry: str | None = None,
    id: str | None = None,
    panel: Mapping[str, str] | None = None,
    filter: str | None = None,
    family: str | None = None,
    df: float | None = None,
    spatial_lag: bool | None = None,
    weights: str | ArrayLike | None = None,
    border: str | None = None,
    neighbors: Any = None,
    codings: Settings | None = None,
    inference: Settings | None = None,
    methods: Sequence[str] | None = None,
    combinations: Mapping[str, str] | None = None,
    hypotheses: Mapping[str, str | Sequence[str]] | None = None,
    export: Settings | None = None,
    seed: int | None = None,
    layer: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: Sequence[str | float] | str | float | None = None,
    out: Path | None = None,
    threads: int | None = None,
    progress: Progress = None,
    quiet: bool = False,
) -> Fit:
    """Fits a regression with spatially correlated errors.

    The settings are the keys of a config, with its defaults; the manual's page on configs has them all.

    Parameters
    ----------
    formula
        In R's syntax, as in ``"log(price) ~ age + factor(wall) | zone"``, where ``zone`` is absorbed. ``np.log(x)`` and ``C(x)``
        work too, and so do fixest's ``i(year, treated, ref=2000)``, ``l(x, 1)`` and ``zone[x]``.
    data
        A table of pandas, GeoPandas, polars or pyarrow, or a path.
    coordinates
        Two columns' names, or an array with two columns. A GeoDataFrame needs none.
    geographic
        Whether they are longitude and latitude.
    id
        A column that names the rows. With it, their order does not matter.
    panel
        Such as ``{"unit": "state", "time": "year"}``.
    filter
        The rows to keep, as in ``"price > 1000"``.
    family, df, spatial_lag, weights
        The model. The family is such as "gaussian", "student_t", "probit", "logit" or "poisson".
    border
        A column of regions. Only neighbors in different regions are then compared, by their differences.
    neighbors
        Settings such as ``{"k": 8}`` or ``{"type": "queen"}``, libpysal's W or Graph, a sparse matrix, or a path.
        To take their weights too: ``{"file": w, "values": "file", "directed": True}``.
    codings, inference, methods, combinations, hypotheses, export, seed
        Such as ``codings={"count": 500}``, ``inference={"clusters": "state"}`` or
        ``methods=["tuned/adaptive", "ols/adaptive"]``.
    layer, delimiter, decimal, encoding, missing
        How to read a file.
    out
        A folder to save the results in.
    threads
        The most to use. Their number changes no result.
    progress
        Whether to show a bar, by default in a terminal or a notebook; or a function of the stage, done and total.
    quiet
        Whether to keep notes, and the bar, off standard error.
    """
    if not isinstance(formula, str):
        raise InputError('the first argument is the formula, as in bml.fit("y ~ x", data). Give it as text.')
    _refuse_several_responses(formula)
    source = without_none(
        {"file": data, "id": id, "coordinates": coordinates, "geographic": geographic, "geometry": geometry}
        | {"panel": panel, "filter": filter, "layer": layer, "delimiter": delimiter, "decimal": decimal}
        | {"encoding": encoding, "missing": missing}
    ) | {"file": data}
    table = open_table(source, "data", neighbors)
    if weights is not None and not isinstance(weights, str):
        if table is None:
            raise InputError("the weights of a file's rows must be one of its columns. Give its name.")
        weights = table.add(WEIGHTS, weights, "weights")
    model = {"formula": formula, "family": family, "df": df, "spatial_lag": spatial_lag, "weights": weights}
    model["border"] = border
    loans = Loans()
    listener = Listener(progress, quiet)
    if neighbors is not None:
        neighbors = open_neighbors(neighbors, table, source, loans, "neighbors", listener)
    config = without_none(
        {
            "data": source,
            "model": without_none(model),
            "neighbors": neighbors,
            "codings": open_codings(codings, loans),
            "inference": inference,
            "methods": [methods] if isinstance(methods, str) else methods,
            "combinations": combinations,
            "hypotheses": hypotheses,
            "export": {"residuals": True, **(export or {})} if isinstance(export, Mapping | None) else export,
            "seed": seed,
            "meters_per_unit": None if table is None else table.meters_per_unit,
        }
    )
    if table is not None:
        loans.lend("data", table)
    response = listener.run(Request(Command.fit, json_of(config), loans=loans, threads=threads or 0))
    if table is not None:
        loans.tables["data"] = [one for one in loans.tables["data"] if one.name in response["columns_read"]]
    result = Fit(response, listener, loans, table)
    if out is not None:
        result.save(out)
    return result


def _parts_between_commas(text: str) -> list[str]:
    """A comma within brackets or backticks is a part of a term's name."""
    parts, depth = [""], 0
    for piece in re.findall(r"`[^`]*`|.", text):
        depth += (piece in "([") - (piece in ")]")
        if piece == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def _rows_of(method: str, table: pd.DataFrame) -> pd.DataFrame:
    is_own = table["estimator"] + "/" + table["interval"] == method
    return table[is_own].drop(columns=["estimator", "interval"]).set_index("term").rename_axis(None)


@dataclass(frozen=True)
class WaldTest:
    """F on `df_num` and `df_denom` degrees of freedom. Where the latter is infinite, it is chi-squared over `df_num`."""

    statistic: float
    df_num: float
    df_denom: float
    pvalue: float


class Fit(Result):
    """A fitted model. `params` and its kin are those of the headline method, and `select` gives another's.

    The result tables are attributes, such as `estimates`, `codings` and `impacts`.
    """

    def __init__(self, response: Response, listener: Listener, loans: Loans, table: Table | None = None) -> None:
        super().__init__(response, listener, loans)
        self._coefficients = response["coefficients"]
        self._rows = response["rows"]
        self._index = None if table is None else table.index
        # The reference system that new rows' shapes must have.
        has_crs = table is not None and table.geometry is not None and table.geometry.crs is not None
        self._crs: str | None = table.geometry.crs.to_wkt() if table is not None and has_crs else None
        self._method: str | None = None

    def __repr__(self) -> str:
        return f"<bml.Fit of {self.details['formula']}, by {self.method}, on {self.nobs:,} rows>"

    @property
    def method(self) -> str:
        """The estimator and the interval, as in "tuned/adaptive"."""
        return self._method or str(self.details["headline"])

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(f"{row['estimator']}/{row['interval']}" for row in self.details["estimates"]))

    def select(self, method: str) -> Fit:
        """The same fit, seen through another method, or through an estimator such as "besag"."""
        view = copy.copy(self)
        view._loans = self._loans
        view._method = self._selection(method)["method"]
        return view

    def _selection(self, method: str) -> Response:
        return Listener().run(Request(Command.select, earlier=self._without_tables(), method=method))

    def _column(self, name: str) -> pd.Series[float]:
        return _rows_of(self.method, self.estimates).loc[self._coefficients, name].rename(None)

    @property
    def params(self) -> pd.Series[float]:
        """The coefficients, with any rho. `parameters` has psi and the variance."""
        return self._column("estimate")

    @property
    def bse(self) -> pd.Series[float]:
        return self._column("se")

    @property
    def tvalues(self) -> pd.Series[float]:
        return self._column("statistic")

    @property
    def pvalues(self) -> pd.Series[float]:
        return self._column("p_value")

    @property
    def parameters(self) -> pd.DataFrame:
        """The terms that are no coefficients, such as sigma2 and psi, with their intervals.

        `tuned` has only its c, and takes the others from the method that is shown beside it.
        """
        estimates = self.estimates
        methods = filter(None, [self._selection(self.method)["companion"], self.method])
        return pd.concat([_rows_of(method, estimates).drop(index=self._coefficients) for method in methods])

    @property
    def df_resid(self) -> float:
        """With `cov_params()`, Student's t on so many degrees of freedom gives the intervals that are symmetric."""
        return float(self._column("df").fillna(np.inf).min())

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """The lower and upper limits, in the columns 0 and 1 as in statsmodels.

        `alpha` defaults to that of the fit. Another repeats the fit, since the limits need not follow from `bse`.
        """
        is_own = alpha is None or abs(1 - alpha - self.details["level"]) < 1e-12
        source = self if is_own else self._again(f"inference.level={json_of(1 - (alpha or 0))}", "another level")
        return pd.DataFrame({0: source._column("lower"), 1: source._column("upper")})

    def _again(self, override: str, purpose: str) -> Fit:
        listener = Listener()
        overrides, key = [override, "export.residuals=false"], re.split("[.=]", override)[0]
        request = Request(Command.fit, self._stored["config"], overrides=overrides, loans=self._loans)
        try:
            again = Fit(listener.run(request, warns=False), listener, self._loans).select(self.method)
        except InputError as error:
            raise InputError(f"{purpose} repeats the fit, which failed: {error} Or fit it again, with {key}.") from None
        if again._coefficients != self._coefficients or not np.allclose(again.params, self.params, 1e-8, 0, True):
            raise InputError(f"the data has changed since the fit, and {purpose} needs it. Fit it again.")
        return again

    def wald_test(self, restrictions: str | Sequence[str]) -> WaldTest:
        """Tests that all are 0: terms, factors, combinations or equations, as in ``"age = 0, rooms = 2 * baths"``.

        It repeats the fit. To make many tests at once, fit with `hypotheses`.
        """
        if isinstance(restrictions, str):
            restrictions = [part.strip() for part in _parts_between_commas(restrictions)]
        items = list(restrictions)
        if not all(isinstance(item, str) for item in items):
            raise InputError('wald_test takes terms or equations as text, as in "age = 0". Give those.')
        test = self._again(f"hypotheses={json_of({'test': items})}", "a test").details["hypotheses"][self.method][0]
        if test["p_value"] is None:
            raise InputError(f"{self.method} cannot make this test: {test['note']}.")
        return WaldTest(test["statistic"], test["df1"], test["df2"] or np.inf, test["p_value"])

    def cov_params(self) -> pd.DataFrame:
        stored = self.details["covariances"].get(self.method)
        if stored is None:
            return pd.DataFrame(np.nan, index=self._coefficients, columns=self._coefficients)
        matrix = pd.DataFrame(stored["matrix"], index=stored["terms"], columns=stored["terms"], dtype=float)
        return matrix.loc[self._coefficients, self._coefficients]

    @property
    def nobs(self) -> int:
        return int(self.details["counts"]["rows_used"])

    @property
    def rsquared(self) -> float:
        """Of least squares. NaN for a discrete response."""
        value = (self.details.get("fit_statistics") or {}).get("r_squared")
        return np.nan if value is None else float(value)

    @property
    def tests(self) -> pd.DataFrame:
        """The joint tests of this method, the tests of psi and of the slopes within pairs, and those of the residuals."""
        tests = dict(self.details["tests"])
        joint = tests.pop("joint", {}).get(self.method, [])
        joint = self.details.get("hypotheses", {}).get(self.method, []) + joint
        tests = {row["test"]: row for row in joint} | tests | (self.details.get("fit_statistics") or {})
        rows = {name: row for name, row in tests.items() if isinstance(row, dict) and "p_value" in row}
        return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=["statistic", "df1", "df2", "p_value"])

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """The rows in use, with their blocks, fitted values and residuals under the headline, by the data's index."""
        table = self._table("residuals")
        if self._index is None:
            # Without an id column, the library numbers the rows from 1.
            return table.set_axis(
                pd.Index(table["id"] if self.config["data"].get("id") else table["id"] - 1).rename(None)
            )
        order = np.argsort(self._rows)
        return table.iloc[order].set_axis(self._index[self._rows[order]])

    def _of_headline(self, name: str) -> pd.Series[float]:
        if self.method.split("/")[0] != self.details["headline"].split("/")[0]:
            raise AttributeError(f'only the headline has residuals. Fit with methods=["{self.method}"] alone.')
        return self.residuals[name].rename(None)

    @property
    def fittedvalues(self) -> pd.Series[float]:
        return self._of_headline("fitted")

    @property
    def resid(self) -> pd.Series[float]:
        return self._of_headline("residual")

    def _predicted(self, options: PredictionOptions, rows: NewRows | None, method: str | None) -> Predicted:
        request = Request(Command.predict, earlier=self._without_tables(), method=method or self._method or "")
        request.loans = Loans(dict(self._loans.tables), self._loans.links)
        request.prediction = options
        return run_prediction(request, rows, self.config, self._crs)

    def get_prediction(
        self,
        data: Any,
        *,
        method: str | None = None,
        coordinates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        level: float | None = None,
        scale: Scale = "model",
    ) -> pd.DataFrame:
        """For new rows, by their index: the trend, the prediction, its limits, status and se, and the distance to data.

        The prediction adds to the trend what the fitted neighbors' residuals say. It comes from `tuned`, unless
        `method` or `select` has chosen another. Give `coordinates` and `weights` if the fit got those as arrays.
        With ``scale="response"`` a logarithm or a square root of the response is undone. The library's notes are in
        ``attrs["notes"]``.
        """
        rows = NewRows(data, coordinates, weights)
        return self._predicted(prediction_options(level, scale), rows, method).by_row()

    def predict(
        self,
        data: Any = None,
        *,
        method: str | None = None,
        coordinates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        scale: Scale = "model",
        which: Literal["prediction", "trend"] = "prediction",
    ) -> pd.Series[float]:
        """The predictions of `get_prediction`, or without data the fitted values.

        With ``which="trend"`` it is the trend alone, by `params`. That needs no weights, nor without lags locations.
        """
        if which not in ("prediction", "trend"):
            raise InputError(f'which is {which!r}. Give "prediction" or "trend".')
        if data is not None:
            options = prediction_options(None, scale, trend_alone=which == "trend")
            return self._predicted(options, NewRows(data, coordinates, weights), method).by_row()[which].rename(None)
        if coordinates is not None or weights is not None or scale != "model" or which != "prediction":
            raise InputError("coordinates, weights, scale and which are for new rows. Give the rows as data.")
        return (self.select(method) if method else self).fittedvalues

    def accuracy(
        self, *, method: str | None = None, level: float | None = None, scale: Scale = "model"
    ) -> pd.DataFrame:
        """A spatial cross-validation: how well holes in the fitted rows are predicted, by distance from the others."""
        return self._predicted(prediction_options(level, scale, accuracy=True), None, method).table("accuracy")

    def plot_predictions(
        self,
        data: Any,
        *,
        method: str | None = None,
        coordinates: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        level: float | None = None,
        scale: Scale = "model",
    ) -> Plot:
        """Maps of what `get_prediction` gives, and of the widths of its intervals."""
        options = prediction_options(level, scale, map=True)
        predicted = self._predicted(options, NewRows(data, coordinates, weights), method)
        return Plot("predictions", predicted.response["files"]["map.svg"])

    def placebo(
        self,
        *,
        out: Path | None = None,
        force: bool = False,
        threads: int | None = None,
        progress: Progress = None,
        quiet: bool = False,
        **keys: Any,
    ) -> Study:
        """Repeats the fit on noise like its residuals, to see whether each interval holds on this map.

        The study's table `placebo` has each method's false rejections and length, and a placebo p-value for the real
        estimate. Further keyword arguments replace keys of its config, as in ``replications=200``. With `out` it is
        saved as it runs, and resumes.
        """
        listener = Listener(progress, quiet)
        overrides = [f"{key}={json_of(value)}" for key, value in keys.items()]
        request = Request(Command.placebo, earlier=self._without_tables(), overrides=overrides, loans=self._loans)
        request.out, request.force, request.threads = path_text(out), bool(force), threads or 0
        return Study(listener.run(request), listener, self._loans)

    def save(self, folder: Path, *, data: bool = True) -> None:
        super().save(folder, data=data)
        file = FilePath(path_text(folder)) / CRS_FILE
        file.unlink(missing_ok=True)
        if self._crs is not None:
            file.write_text(self._crs, encoding="utf-8")

    def __getstate__(self) -> dict[str, Any]:
        own = {name: getattr(self, "_" + name) for name in ("coefficients", "rows", "index", "crs", "method")}
        return super().__getstate__() | {"fit": own}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        vars(self).update({"_" + name: value for name, value in state["fit"].items()})
