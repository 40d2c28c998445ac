"""Hands new rows to the library, with the columns that the fit added to its own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from ._columns import frame_of
from ._config import CENTERS, WEIGHTS, add_centers, add_coordinates
from ._engine import Listener, PredictionOptions, Request, Response
from ._messages import InputError
from ._table import Table, table_of

Scale = Literal["model", "response"]


@dataclass
class NewRows:
    data: Any
    coordinates: ArrayLike | None
    weights: ArrayLike | None


@dataclass
class Predicted:
    response: Response
    notes: list[str]
    # The rows of a file have none.
    index: pd.Index[Any] | None

    def table(self, name: str) -> pd.DataFrame:
        frame = frame_of(self.response["tables"][name])
        frame.attrs["notes"] = self.notes
        return frame

    def by_row(self) -> pd.DataFrame:
        rows = self.table("predictions")
        return rows if self.index is None else rows.set_axis(self.index)


def prediction_options(level: float | None, scale: Scale, **wanted: bool) -> PredictionOptions:
    if scale not in ("model", "response"):
        raise InputError(f'scale is {scale!r}. Give "model" or "response".')
    if level is not None and not (isinstance(level, float) and 0.5 <= level < 1):
        raise InputError(f"level is {level!r}. Give one from 0.5 to under 1, such as 0.9.")
    return PredictionOptions(level or 0.0, scale == "response", **wanted)


def add_weights(table: Table, weights: ArrayLike | None, column: str | None, are_needed: bool) -> None:
    if weights is None and column == WEIGHTS and are_needed:
        raise InputError("the fit got its weights as an array. Give those of the new rows as weights.")
    if weights is not None and column != WEIGHTS:
        source = "has no weights" if column is None else f"takes its weights from {column} in the new rows"
        raise InputError(f"the fit {source}. Leave weights out.")
    if weights is not None:
        table.add(WEIGHTS, weights, "weights")


def add_locations(table: Table, coordinates: ArrayLike | None, data: dict[str, Any], crs: str | None) -> None:
    names = data.get("coordinates")
    if coordinates is not None:
        if names is None:
            raise InputError("the fit has no columns of coordinates. Leave coordinates out.")
        add_coordinates(table, coordinates, names)
    elif names == CENTERS:
        if table.geometry is None:
            raise InputError("the new rows have no locations. Give a GeoDataFrame, or an array as coordinates.")
        can_project = crs is not None and table.geometry.crs is not None
        geometry = table.geometry.to_crs(crs) if can_project else table.geometry
        add_centers(table, geometry, data.get("geographic") is True)


def run_prediction(request: Request, rows: NewRows | None, config: dict[str, Any], crs: str | None) -> Predicted:
    """`config` and `crs` are the fit's. There need be no rows for the accuracy."""
    table = None if rows is None else table_of(rows.data, {"missing": config["data"].get("missing")})
    model, is_trend = config["model"], request.prediction.trend_alone
    if rows is not None and isinstance(table, Table):
        add_weights(table, rows.weights, model.get("weights"), not is_trend)
        if not is_trend or model.get("spatial_lag") or "lag(" in model["formula"]:
            add_locations(table, rows.coordinates, config["data"], crs)
        request.new_data = "new data"
        request.loans.lend(request.new_data, table)
    elif rows is not None and isinstance(table, str):
        if rows.coordinates is not None or rows.weights is not None:
            raise InputError("the coordinates and weights of a file's rows must be its columns. Leave them out.")
        request.new_data = table
    listener = Listener()
    return Predicted(listener.run(request), listener.notes, table.index if isinstance(table, Table) else None)
