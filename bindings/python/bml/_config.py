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
from ._neighbors import Labelings, lent_links
from ._table import Table, table_of

Settings = Mapping[str, Any]
Path = str | os.PathLike[str]

# The names that the library gives to a geometry's coordinates.
CENTERS = ["(east)", "(north)"]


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


def add_centers(table: Table, geometry: Any) -> None:
    for name, values in zip(CENTERS, _geometry.centers(geometry), strict=True):
        table.add(name, values, "the geometry")


def _chosen_geometry(table: Table, data: Any, name: str) -> Any:
    if isinstance(data, pd.DataFrame) and name in data and str(data[name].dtype) == "geometry":
        return data[name]
    texts = table.find(name)
    if texts is None:
        raise InputError(f'geometry is "{name}", but the data has no such column. Check its spelling.')
    import geopandas

    table.columns = [column for column in table.columns if column[0] != name]
    try:
        return geopandas.GeoSeries.from_wkt(np.where(texts.isna(), np.array(None), texts.astype(object)))
    except Exception as error:
        raise InputError(f'the column "{name}" is not WKT: {error}. Correct it, or give coordinates.') from error


def open_table(section: dict[str, Any], name: str) -> Table | None:
    """Takes the table out of `data` or a study's layout, and leaves its name and its coordinates there."""
    data = section["file"]
    table = table_of(data, section.get("layer"))
    if isinstance(table, str):
        section["file"] = table
        return None
    section["file"] = name
    if isinstance(data, str | os.PathLike):
        section.pop("layer", None)
    if section.get("geometry") is not None:
        table.geometry = _chosen_geometry(table, data, section.pop("geometry"))
    coordinates = section.get("coordinates")
    if np.ndim(coordinates) == 2:  # type: ignore[arg-type]
        if np.shape(coordinates)[1] != 2:  # type: ignore[arg-type]
            raise InputError("coordinates must have two columns: east and north, or longitude and latitude.")
        axes = [series for _, series in coordinates.items()] if isinstance(coordinates, pd.DataFrame) else None
        values = axes or np.asarray(coordinates).T
        section["coordinates"] = [table.add(*axis, "coordinates") for axis in zip(CENTERS, values, strict=True)]
    elif coordinates is None and table.geometry is not None:
        add_centers(table, table.geometry)
        section["coordinates"] = CENTERS
        section.setdefault("geographic", table.geometry.crs is not None and table.geometry.crs.is_geographic)
    return table


def _labelings(table: Table, section: Settings, column: object) -> tuple[int, Labelings]:
    """The number of rows, or in a panel of units, and what the ids of weights may refer to."""
    panel = section.get("panel")
    units = table.find(panel.get("unit")) if isinstance(panel, Mapping) else None
    firsts = (
        np.ones(len(table.index), dtype=bool) if units is None else (~units.duplicated() & units.notna()).to_numpy()
    )
    index = table.index.to_series()
    candidates: dict[str, pd.Series[Any] | None] = {}
    if column is None:
        kind = "count" if table.index.equals(pd.RangeIndex(len(index))) else "index"
        candidates = {"column": table.find(section.get("id")), kind: index} if units is None else {"units": units}
    elif column is not False:
        candidates["column"] = index if column == "index" else table.find(column)
        if candidates["column"] is None:
            raise InputError(f'neighbors.id is "{column}", but the data has no such column. Check its spelling.')
    return int(firsts.sum()), {
        kind: pd.Index(labels.to_numpy()[firsts]) for kind, labels in candidates.items() if labels is not None
    }


def open_neighbors(given: Any, table: Table | None, section: Settings, loans: Loans, name: str) -> dict[str, Any]:
    """The settings of `neighbors`, with any weights or contiguity lent under `name`."""
    is_settings = isinstance(given, Mapping) and not hasattr(given, "tocoo")
    neighbors = dict(given) if is_settings else {"file": given}
    weights = neighbors.get("file")
    has_polygons = table is not None and table.geometry is not None and _geometry.has_polygons(table.geometry)
    if table is not None and has_polygons and neighbors.get("type") in ("rook", "queen"):
        if "panel" in section:
            raise InputError(
                "a panel's rows repeat their polygons. Build libpysal's weights from one period, with the units as "
                "their ids, and give those as neighbors."
            )
        loans.links[name] = _geometry.contiguity(table.geometry, neighbors.pop("type"), neighbors.pop("snap", None))
    elif weights is not None and not isinstance(weights, str | os.PathLike):
        column = neighbors.pop("id", None)
        if table is None and column:
            raise InputError("weights in memory are joined to a file's rows by position. Read it into a data frame.")
        rows, labelings = (None, {}) if table is None else _labelings(table, section, column)
        loans.links[name] = lent_links(weights, rows, labelings, column is not None)
    else:
        return neighbors
    return neighbors | {"file": name}


def open_codings(given: Any, loans: Loans) -> Any:
    """The settings of `codings`, with a table of pairs lent."""
    if not isinstance(given, Mapping) or given.get("file") is None:
        return given
    table = table_of(given["file"])
    if isinstance(table, str):
        return given
    loans.tables["codings"] = table.lent("", ".")
    return {**given, "file": "codings"}
