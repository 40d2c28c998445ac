"""Columns on their way to the library, and back."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pandas.api import types

from ._messages import InputError

# A name, and numbers; or else codes into levels, with -1 where missing.
ResultColumn = tuple[str, NDArray[Any], list[str]]


@dataclass
class LentColumn:
    name: str
    # float64, int32, int64, logical, dates, text or factor. The last two are codes into the levels.
    kind: str
    values: NDArray[Any]
    levels: list[str] = field(default_factory=list)
    missing: NDArray[np.uint8] | None = None
    # While this lives, pandas 3 copies the values before it changes them.
    source: object = None


@dataclass
class LentLinks:
    # Two for each link.
    rows: NDArray[np.uint64]
    values: NDArray[np.float64]

    @staticmethod
    def of(first: ArrayLike, second: ArrayLike, values: ArrayLike) -> LentLinks:
        return LentLinks(np.column_stack([first, second]).astype(np.uint64), np.array(values, dtype=np.float64))


def is_lent_as_it_is(series: pd.Series[Any]) -> bool:
    return series.dtype in (np.dtype(np.float64), np.dtype(np.int64), np.dtype(np.int32))


def _mask(series: pd.Series[Any]) -> NDArray[np.uint8] | None:
    return series.isna().to_numpy().view(np.uint8) if series.hasnans else None


def _label(level: object) -> str:
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


def _coded(name: str, kind: str, codes: NDArray[Any], levels: pd.Index[Any]) -> LentColumn:
    missing = (codes < 0).view(np.uint8) if (codes < 0).any() else None
    return LentColumn(name, kind, codes.astype(np.int32), [_label(level) for level in levels.tolist()], missing)


def _with_inferred_type(series: pd.Series[Any]) -> pd.Series[Any]:
    """Of a column of Python objects."""
    found = types.infer_dtype(series, skipna=True)
    if found in ("floating", "mixed-integer-float", "decimal", "integer-na", "empty"):
        return series.where(series.notna(), np.nan).astype(np.float64)
    if found in ("date", "datetime", "datetime64"):
        return pd.to_datetime(series)
    if found == "integer" and series.dropna().abs().max() < 2**63:
        return series.astype("Int64")
    if found == "boolean":
        return series.astype("boolean")
    if found in ("string", "integer"):
        return series
    raise TypeError(found)


def lent_column(name: str, series: pd.Series[Any]) -> LentColumn:
    """Doubles and 32-bit or 64-bit integers are lent where they lie."""
    if is_lent_as_it_is(series):
        return LentColumn(name, str(series.dtype), np.ascontiguousarray(series.to_numpy()), source=series)
    if str(series.dtype).startswith("dictionary<"):
        import pyarrow

        series = pyarrow.array(series).to_pandas()
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _coded(name, "factor", series.cat.codes.to_numpy(), series.cat.categories)
    try:
        if types.is_object_dtype(series):
            series = _with_inferred_type(series)
        kind = series.dtype.kind
        if kind == "b":
            values = series.to_numpy(dtype=bool, na_value=False)
            return LentColumn(name, "logical", values.astype(np.uint8), missing=_mask(series))
        if kind == "i" or (kind == "u" and not (series > 2**63 - 1).any()):
            values = np.ascontiguousarray(series.to_numpy(dtype=np.int64, na_value=0))
            return LentColumn(name, "int64", values, missing=_mask(series), source=series)
        if kind == "f" or "decimal" in str(series.dtype):
            values = np.ascontiguousarray(series.to_numpy(dtype=np.float64, na_value=np.nan))
            return LentColumn(name, "float64", values, source=series)
        if kind == "M":
            # The time on the clock counts, as in a file.
            moments = pd.DatetimeIndex(series).tz_localize(None).to_numpy().astype("datetime64[ms]")
            return LentColumn(name, "dates", (moments - np.datetime64(0, "ms")) / np.timedelta64(1, "D"))
        if kind in "OUu":
            codes, levels = pd.factorize(series)
            return _coded(name, "text", codes, pd.Index(levels))
        raise TypeError(series.dtype)
    except (TypeError, NotImplementedError) as error:
        raise InputError(
            f'the column "{name}" has the type {error}. Make it numbers, text, categories, booleans or dates.'
        ) from None


def result_column(name: str, series: pd.Series[Any]) -> ResultColumn:
    """For a generator's data, which the library keeps for longer than the call."""
    if series.dtype.kind in "iubf":
        return name, np.ascontiguousarray(series.to_numpy(dtype=np.float64, na_value=np.nan)), []
    if series.dtype.kind == "M":
        series = series.astype(str).where(series.notna())
    column = lent_column(name, series)
    if column.kind not in ("text", "factor"):
        return result_column(name, _with_inferred_type(series))
    if column.kind == "text":
        column = lent_column(name, series.astype("category"))
    return name, column.values if column.levels else np.full(len(series), np.nan), column.levels


def frame_of(columns: list[ResultColumn], copy: bool = True) -> pd.DataFrame:
    def values_of(values: NDArray[Any], levels: list[str]) -> NDArray[Any]:
        return np.array([*levels, None], dtype=object)[values] if levels else values.copy() if copy else values

    return pd.DataFrame({name: values_of(values, levels) for name, values, levels in columns}, copy=False)
