"""Columns on their way to the library, and back."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pandas.api import types

from . import _native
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


def as_utf8(text: str) -> str:
    """Spells out a lone surrogate, which stands for a byte that could not be decoded, and which UTF-8 cannot hold."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def doubles_of(series: pd.Series[Any]) -> NDArray[np.float64]:
    """A shorter float is the shortest decimal that gives it, as in a file, so that it equals the -99.9 that it shows."""
    dtype = getattr(series.dtype, "numpy_dtype", getattr(series.dtype, "subtype", series.dtype))
    if dtype == np.float32:
        return _native.widened(np.ascontiguousarray(series.to_numpy(dtype=np.float32, na_value=np.nan)))
    if dtype == np.float16:
        distinct, places = np.unique(series.to_numpy(dtype=np.float16, na_value=np.nan), return_inverse=True)
        return distinct.astype(str).astype(np.float64)[places]
    return np.ascontiguousarray(series.to_numpy(dtype=np.float64, na_value=np.nan))


def _label(level: object) -> str:
    return str(int(level)) if isinstance(level, float) and level.is_integer() else as_utf8(str(level))


def _coded(name: str, kind: str, codes: NDArray[Any], levels: pd.Index[Any]) -> LentColumn:
    missing = (codes < 0).view(np.uint8) if (codes < 0).any() else None
    labels = doubles_of(levels.to_series()).tolist() if levels.dtype.kind == "f" else levels.tolist()
    return LentColumn(name, kind, codes.astype(np.int32), [_label(label) for label in labels], missing)


def _factorized(series: pd.Series[Any]) -> tuple[NDArray[Any], pd.Index[Any]]:
    values = series
    # pandas hashes Python's strings by their UTF-8, and takes all that have none for one and the same.
    if types.is_object_dtype(series) or getattr(series.dtype, "storage", None) == "python":
        values = pd.Series([as_utf8(one) if isinstance(one, str) else one for one in series.tolist()], dtype=object)
    codes, levels = pd.factorize(values)
    return codes, pd.Index(levels)


def _on_the_clock(moment: object) -> object:
    return moment.replace(tzinfo=None) if isinstance(moment, datetime.datetime) else moment


def _as_double(number: Any) -> float:
    return float(str(number) if isinstance(number, np.float32 | np.float16) else number)


def _with_inferred_type(series: pd.Series[Any]) -> pd.Series[Any]:
    """Of a column of Python objects."""
    found = types.infer_dtype(series, skipna=True)
    if found in ("floating", "mixed-integer-float", "decimal", "integer-na", "empty"):
        return pd.Series([_as_double(number) for number in series.where(series.notna(), np.nan)], dtype=np.float64)
    if found in ("date", "datetime", "datetime64"):
        # Each may have a time zone of its own. In milliseconds they also reach the year 9999.
        moments = np.where(series.notna(), series.to_numpy(), np.array(None))
        return pd.Series(np.array([_on_the_clock(moment) for moment in moments], dtype="datetime64[ms]"))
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
    try:
        if str(series.dtype).startswith("dictionary<"):
            import pyarrow

            series = pyarrow.array(series).to_pandas()
        if isinstance(series.dtype, pd.CategoricalDtype):
            return _coded(name, "factor", series.cat.codes.to_numpy(), series.cat.categories)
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
            return LentColumn(name, "float64", doubles_of(series), source=series)
        if kind == "M":
            # The time on the clock counts, as in a file.
            moments = pd.DatetimeIndex(series).tz_localize(None).to_numpy().astype("datetime64[ms]")
            return LentColumn(name, "dates", (moments - np.datetime64(0, "ms")) / np.timedelta64(1, "D"))
        if kind in "OUu":
            codes, levels = _factorized(series)
            return _coded(name, "text", codes, levels)
        raise TypeError(series.dtype)
    except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
        fault = f"has the type {error}" if isinstance(error, TypeError) else f"cannot be read: {error}"
        raise InputError(
            f'the column "{name}" {fault}. Make it numbers, text, categories, booleans or dates.'
        ) from None


def result_column(name: str, series: pd.Series[Any]) -> ResultColumn:
    """For a generator's data, which the library keeps for longer than the call."""
    if series.dtype.kind in "iubf":
        return name, doubles_of(series), []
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
