"""The tables of pandas, GeoPandas, polars and Arrow in one form."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._columns import LentColumn, as_utf8, is_lent_as_it_is, lent_column
from ._files import read_frame
from ._messages import InputError

# Columns that the settings do not name only help to spot a panel, which in a larger table is not worth converting them.
MOST_ROWS_LENT_WHOLE = 100_000


class Column:
    """Converted when it is first needed, so that one which is not in use neither costs time nor stops a fit."""

    def __init__(self, name: object, source: Any, to_series: Callable[[Any], pd.Series[Any]] | None = None) -> None:
        self.name = as_utf8(str(name))
        self._read: Callable[[], pd.Series[Any]] = (lambda: source) if to_series is None else partial(to_series, source)

    @cached_property
    def series(self) -> pd.Series[Any]:
        try:
            return self._read()
        except Exception as error:
            raise InputError(f'the column "{self.name}" cannot be read: {error}. Give it another type.') from error

    @cached_property
    def lent(self) -> LentColumn:
        return lent_column(self.name, self.series)


@dataclass
class Table:
    columns: list[Column]
    index: pd.Index[Any]
    # The active GeoSeries of a GeoDataFrame.
    geometry: Any = None
    # The unit of a distorted projection, whose locations have become degrees.
    meters_per_unit: float | None = None

    @cached_property
    def levels(self) -> list[Column]:
        """The named levels of the index, which serve as columns unless one has their name."""
        taken = {column.name for column in self.columns}
        return [
            Column(name, place, lambda level: self.index.get_level_values(level).to_series())
            for place, name in enumerate(self.index.names)
            if isinstance(name, str) and name not in taken
        ]

    def find(self, name: object) -> pd.Series[Any] | None:
        return next((column.series for column in self.columns + self.levels if column.name == name), None)

    def add(self, name: str, values: Any, what: str) -> str:
        """Adds values that were given beside the table, in place of any column of that name, and returns the name."""
        if isinstance(values, pd.Series) and not values.index.equals(self.index):
            raise InputError(f"{what} has another index than the data. Align it, or give its values as an array.")
        if np.shape(values) != (len(self.index),):
            raise InputError(
                f"{what} has the shape {np.shape(values)}, and the data {len(self.index)} rows. Match them."
            )
        self.columns = [column for column in self.columns if column.name != name]
        self.columns.append(Column(name, pd.Series(np.asarray(values), copy=False)))
        return name

    def lent(self, converts_all: bool = False) -> list[LentColumn]:
        """A column that is costly to convert, or cannot be, is all missing until the library fetches it."""
        ones = np.ones(len(self.index), dtype=np.uint8)
        columns = self.columns + self.levels if converts_all else self.columns
        lent = [LentColumn(column.name, "logical", ones, missing=ones) for column in columns]
        for place, column in enumerate(columns):
            with contextlib.suppress(InputError):
                if converts_all or len(self.index) <= MOST_ROWS_LENT_WHOLE or is_lent_as_it_is(column.series):
                    lent[place] = column.lent
        return lent


def _from_polars(series: Any) -> pd.Series[Any]:
    import polars

    if series.dtype == polars.Enum:
        codes = series.to_physical().cast(polars.Int32).fill_null(-1).to_numpy()
        return pd.Series(pd.Categorical.from_codes(codes, series.dtype.categories.to_list()))
    # NumPy has no such type, and polars would panic.
    if str(series.dtype) in ("Int128", "UInt128"):
        series = series.cast(polars.Int64)
    if series.dtype.is_integer() and series.null_count() > 0:
        return pd.Series(pd.arrays.IntegerArray(series.fill_null(0).to_numpy(), series.is_null().to_numpy()))
    if series.dtype == polars.Datetime:
        series = series.dt.replace_time_zone(None)
    if series.dtype == polars.Decimal:
        series = series.cast(polars.String).cast(polars.Float64)
    if series.dtype.is_nested():
        return pd.Series(series.to_list(), dtype=object)
    return pd.Series(series.to_numpy(), copy=False)


def _from_arrow(column: Any) -> pd.Series[Any]:
    import pyarrow

    # As doubles, long ids would lose digits.
    mapper = {pyarrow.int64(): pd.Int64Dtype()}.get if column.null_count > 0 else None
    series: pd.Series[Any] = column.to_pandas(date_as_object=False, types_mapper=mapper)
    return series


def table_of(data: Any, settings: dict[str, Any] | None = None) -> Table | str:
    """Or the path of a file that the library reads itself. `settings` say how to read a file, as for `read_frame`."""
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser()
        data = read_frame(path, settings or {})
        if data is None:
            return str(path)
    if isinstance(data, Mapping):
        data = pd.DataFrame(dict(data), copy=False)
    if isinstance(data, pd.DataFrame):
        columns = [Column(name, series) for name, series in data.items() if str(series.dtype) != "geometry"]
        has_geometry = any(str(dtype) == "geometry" for dtype in data.dtypes)
        return Table(columns, data.index, getattr(data, "geometry", None) if has_geometry else None)
    if type(data).__module__.startswith("polars."):
        data = data.collect() if hasattr(data, "collect") else data
        return Table([Column(series.name, series, _from_polars) for series in data], pd.RangeIndex(data.height))
    if hasattr(data, "__arrow_c_stream__") or type(data).__module__.startswith("pyarrow."):
        import pyarrow

        data = pyarrow.table(data)
        columns = [Column(name, data.column(place), _from_arrow) for place, name in enumerate(data.column_names)]
        return Table(columns, pd.RangeIndex(len(data)))
    raise InputError(f"the data is a {type(data).__name__}. Give a table of pandas, polars or pyarrow, or a path.")
