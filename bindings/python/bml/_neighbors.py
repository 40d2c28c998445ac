"""libpysal's weights, SciPy's matrices and polygons, handed to the library to be linked with a table's rows."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _geometry
from ._columns import LentColumn, LentLinks, lent_column
from ._config import Settings, is_contiguity, json_of
from ._engine import Listener, Loans, Request
from ._messages import InputError
from ._native import Command
from ._table import Table


def _labels(name: str, labels: Any) -> list[LentColumn]:
    series = pd.Index(labels, tupleize_cols=False).to_flat_index().to_series()
    try:
        return [lent_column(name, series)]
    except InputError:
        return [lent_column(name, pd.Series([str(label) for label in series], dtype=object))]


def _lend_units(weights: Any, loans: Loans) -> None:
    ids = getattr(weights, "unique_ids", getattr(weights, "id_order", None))
    matrix = getattr(weights, "sparse", weights)
    if not hasattr(matrix, "tocoo"):
        raise InputError(
            f"neighbors is a {type(weights).__name__}. "
            "Give a dict of settings, a path, libpysal's W or Graph, or a sparse matrix of SciPy."
        )
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"neighbors has the shape {matrix.shape}. Give a square matrix.")
    entries = matrix.tocoo()
    loans.tables["units"] = _labels("id", np.full(matrix.shape[0], np.nan) if ids is None else ids)
    loans.links["units"] = LentLinks.of(entries.row, entries.col, entries.data)


def open_neighbors(
    given: Any, table: Table | None, section: Settings, loans: Loans, name: str, listener: Listener
) -> dict[str, Any]:
    """The settings of `neighbors`, with any weights or contiguity lent under `name`."""
    neighbors = dict(given) if isinstance(given, Mapping) and not hasattr(given, "tocoo") else {"file": given}
    parts = Loans()
    used_up: tuple[str, ...]
    if table is not None and is_contiguity(neighbors) and _geometry.has_polygons(table.geometry):
        parts.tables["vertices"] = _geometry.vertices(table.geometry)
        used_up = ("type", "snap")
        section = {**section, "geographic": _geometry.is_in_degrees(table.geometry)}
    elif not isinstance(neighbors.get("file"), str | os.PathLike | None):
        _lend_units(neighbors["file"], parts)
        used_up = ("id",)
        if table is not None:
            # The ids may be in any column.
            parts.lend("data", table, converts_all=True)
    else:
        return neighbors
    if neighbors.get("file") is not None and neighbors.get("type") not in (None, "file"):
        raise InputError("neighbors has both a type and a file. Give one or the other.")
    if table is not None:
        parts.tables["rows"] = _labels("index", table.index)
    neighbors["file"] = name
    config = json_of({"data": section, "neighbors": neighbors, "first_row": 0})
    links = listener.run(Request(Command.link, config, loans=parts))["tables"]["links"]
    loans.links[name] = LentLinks.of(*(values for _, values, _ in links))
    return {key: value for key, value in neighbors.items() if key not in used_up}
