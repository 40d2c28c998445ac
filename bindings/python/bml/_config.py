"""A config's objects, such as data frames and weights, turned into loans."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _geometry
from ._engine import Loans
from ._messages import InputError
from ._table import Table, table_of

Settings = Mapping[str, Any]
Path = str | os.PathLike[str]

# The names that the library gives to a geometry's coordinates.
CENTERS = ["(east)", "(north)"]
WEIGHTS = ".weights"


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.generic | np.ndarray | pd.Index | pd.Series):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise InputError(f"a setting is a {type(value).__name__}. Give numbers, text, lists or dicts.")


def json_of(settings: object) -> str:
    try:
        return json.dumps(settings, default=_plain, allow_nan=False, ensure_ascii=False)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"a setting cannot be used: {error}. Give finite numbers, and text as keys.") from None


def path_text(path: Path | None) -> str:
    return "" if path is None else os.path.expanduser(os.fspath(path))


def without_none(settings: Settings) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def add_centers(table: Table, geometry: Any, on_globe: bool) -> None:
    for name, values in zip(CENTERS, _geometry.centers(geometry, on_globe), strict=True):
        table.add(name, values, "the geometry")


def add_coordinates(table: Table, coordinates: Any, names: list[str]) -> None:
    if np.ndim(coordinates) != 2 or np.shape(coordinates)[1] != 2:
        raise InputError("coordinates must have two columns: east and north, or longitude and latitude.")
    axes = [series for _, series in coordinates.items()] if isinstance(coordinates, pd.DataFrame) else None
    for name, values in zip(names, axes or np.asarray(coordinates).T, strict=True):
        table.add(name, values, "coordinates")


def _chosen_geometry(table: Table, data: Any, name: str) -> Any:
    if isinstance(data, pd.DataFrame) and name in data and str(data[name].dtype) == "geometry":
        return data[name]
    texts = table.find(name)
    if texts is None:
        raise InputError(f'geometry is "{name}", but the data has no such column. Check its spelling.')
    import geopandas

    table.columns = [column for column in table.columns if column.name != name]
    try:
        return geopandas.GeoSeries.from_wkt(np.where(texts.isna(), np.array(None), texts.astype(object)))
    except Exception as error:
        raise InputError(f'the column "{name}" is not WKT: {error}. Correct it, or give coordinates.') from error


def is_contiguity(neighbors: Any) -> bool:
    return (
        isinstance(neighbors, Mapping)
        and not hasattr(neighbors, "tocoo")
        and neighbors.get("type") in ("rook", "queen")
    )


def open_table(section: dict[str, Any], name: str, neighbors: Any = None) -> Table | None:
    """Takes the table out of `data` or a study's layout, and leaves its name and its coordinates there."""
    data = section["file"]
    table = table_of(data, section)
    if isinstance(table, str):
        section["file"] = table
        return None
    section["file"] = name
    for key in ("delimiter", "decimal", "encoding"):
        if section.get(key) is not None:
            raise InputError(f"{key} says how to read a file of text, and the data is none. Leave it out.")
    if section.get("geometry") is not None:
        table.geometry = _chosen_geometry(table, data, section.pop("geometry"))
    coordinates = section.get("coordinates")
    if np.ndim(coordinates) == 2:  # type: ignore[arg-type]
        add_coordinates(table, coordinates, CENTERS)
        section["coordinates"] = CENTERS
    elif coordinates is None and table.geometry is not None:
        # Rook and queen neighbors among points need the grid, which is regular only in the plane.
        is_grid = is_contiguity(neighbors) and not _geometry.has_polygons(table.geometry)
        if section.get("geographic") is None:
            table.meters_per_unit = None if is_grid else _geometry.distorted_unit(table.geometry)
            section["geographic"] = table.meters_per_unit is not None or _geometry.is_in_degrees(table.geometry)
        add_centers(table, table.geometry, section["geographic"] is True)
        section["coordinates"] = CENTERS
    return table


def open_codings(given: Any, loans: Loans) -> Any:
    """The settings of `codings`, with a table of pairs lent."""
    if not isinstance(given, Mapping) or given.get("file") is None:
        return given
    table = table_of(given["file"])
    if isinstance(table, str):
        return given
    loans.lend("codings", table)
    return {**given, "file": "codings"}
