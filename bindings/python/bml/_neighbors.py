"""libpysal's weights and SciPy's matrices, as links between the rows of a table."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._messages import BmlWarning, InputError, warn

# What the ids of weights may refer to: "column", "index", "count" (an index that counts from 0) or a panel's "units".
Labelings: TypeAlias = "dict[str, pd.Index[Any]]"


@dataclass
class LentLinks:
    # Two for each link.
    rows: NDArray[np.uint64]
    values: NDArray[np.float64]

    @staticmethod
    def of(first: ArrayLike, second: ArrayLike, values: ArrayLike) -> LentLinks:
        return LentLinks(np.column_stack([first, second]).astype(np.uint64), np.array(values, dtype=np.float64))


def _matrix_and_ids(weights: Any) -> tuple[Any, pd.Index[Any] | None]:
    ids = getattr(weights, "unique_ids", None)
    if ids is None:
        ids = getattr(weights, "id_order", None)
    matrix = weights.sparse if hasattr(weights, "sparse") else weights
    if not hasattr(matrix, "tocoo"):
        raise InputError(
            f"neighbors is a {type(weights).__name__}. "
            "Give a dict of settings, a path, libpysal's W or Graph, or a sparse matrix of SciPy."
        )
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"neighbors has the shape {matrix.shape}. Give a square matrix.")
    return matrix.tocoo(), None if ids is None else pd.Index(ids)


def _as_text(labels: pd.Index[Any]) -> pd.Index[Any]:
    """libpysal reads the ids of a file as text."""
    return pd.Index([str(label) for label in labels])


def _as_plain_numbers(labels: pd.Index[Any]) -> pd.Index[Any]:
    """pandas reads the code 01001 as 1001, or as 1001.0 if its column has a gap."""
    return pd.Index([re.sub(r"^0*(\d+)(\.0)?$", r"\1", str(label)) for label in labels])


def _rows_by_label(ids: pd.Index[Any], labels: pd.Index[Any]) -> NDArray[np.intp] | None:
    """For each id its row, or -1. None unless every row has an id of its own."""
    for spelled in (lambda given: given, _as_text, _as_plain_numbers):
        own, wanted = spelled(labels), spelled(ids)
        if own.is_unique and wanted.is_unique and ((rows := own.get_indexer(wanted)) >= 0).sum() == len(labels):
            return rows
    return None


def _rows_of(
    size: int, ids: pd.Index[Any] | None, rows: int, labelings: Labelings, is_settled: bool
) -> NDArray[np.intp]:
    """Where the ids or the index merely count from 0, units are joined by position, as spreg joins them."""
    positions = np.arange(size)
    matches = {} if ids is None else {kind: _rows_by_label(ids, labels) for kind, labels in labelings.items()}
    kind, by_label = next((match for match in matches.items() if match[1] is not None), ("", None))
    is_count = ids is None or ids.equals(pd.RangeIndex(size)) or kind == "count"
    if by_label is not None and (is_settled or not is_count or size != rows):
        return by_label
    if is_settled and labelings:
        raise InputError(
            "neighbors.id names labels that the weights lack, or that repeat. Give each row one of its ids."
        )
    if size != rows:
        raise InputError(
            f"neighbors has {size:,} units and the data {rows:,}, and their ids do not match. "
            "Build it from the same rows, or name the column of its ids as neighbors.id."
        )
    if labelings and (not is_count or (by_label is not None and (by_label != positions).any())):
        reason = "also fit its labels, in another order" if is_count else "match neither its id nor its index"
        advice = 'Set neighbors.id to False to confirm that, or else to a column or "index".'
        warn(
            BmlWarning(
                f"The weights are joined to the data by position, but their ids {reason}. {advice}", "ambiguous_ids"
            )
        )
    elif by_label is None and "units" in labelings and not labelings["units"].is_monotonic_increasing:
        first = ", ".join(str(unit) for unit in labelings["units"][:3])
        message = (
            f"The weights do not name the panel's units, so those are taken in the order of their first rows: {first} "
            "and so on. Set neighbors.id to False to confirm that, or name them."
        )
        warn(BmlWarning(message, "ambiguous_ids"))
    return positions


def lent_links(weights: Any, rows: int | None, labelings: Labelings, is_settled: bool) -> LentLinks:
    """Units that the data lacks are dropped with their links."""
    matrix, ids = _matrix_and_ids(weights)
    size = matrix.shape[0]
    row_of = _rows_of(size, ids, size if rows is None else rows, labelings, is_settled)
    if absent := int((row_of < 0).sum()):
        message = f"The data lacks {absent:,} of the {size:,} units of the weights; dropped with their links."
        warn(BmlWarning(message, "units_not_in_data"))
    first, second = row_of[matrix.row], row_of[matrix.col]
    is_link = (matrix.data != 0) & (first >= 0) & (second >= 0)
    return LentLinks.of(first[is_link], second[is_link], matrix.data[is_link])
