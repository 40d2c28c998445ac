"""The tables of pandas, GeoPandas, polars and Arrow, and the files that those read, in one form."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._columns import LentColumn, is_lent_as_it_is, lent_column
from ._messages import InputError

# Columns that the settings do not name only help to spot a panel, which in a larger table is not worth converting them.
MOST_ROWS_LENT_WHOLE = 100_000


@dataclass
class Table:
    columns: list[tuple[str, pd.Series[Any]]]
    index: pd.Index[Any]
    # The active GeoSeries of a GeoDataFrame.
    geometry: Any = None

    def find(self, name: object) -> pd.Series[Any] | None:
        """A column, or else a level of the index."""
        found = next((series for own, series in self.columns if own == name), None)
        if found is None and isinstance(name, str) and name in self.index.names:
            return self.index.get_level_values(name).to_series()
        return found

    def add(self, name: str, values: Any, what: str) -> str:
        """Adds values that were given beside the table, and returns the name."""
        if isinstance(values, pd.Series) and not values.index.equals(self.index):
            raise InputError(f"{what} has another index than the data. Align it, or give its values as an array.")
        if np.shape(values) != (len(self.index),):
            raise InputError(
                f"{what} has the shape {np.shape(values)}, and the data {len(self.index)} rows. Match them."
            )
        self.columns.append((name, pd.Series(np.asarray(values), copy=False)))
        return name

    def lent(self, converts_unnamed: bool) -> list[LentColumn]:
        """A column that is costly to convert, or cannot be, is all missing until the library fetches it."""
        ones = np.ones(len(self.index), dtype=np.uint8)
        lent = [LentColumn(name, "logical", ones, missing=ones) for name, _ in self.columns]
        for place, (name, series) in enumerate(self.columns):
            if is_lent_as_it_is(series) or (converts_unnamed and len(series) <= MOST_ROWS_LENT_WHOLE):
                with contextlib.suppress(InputError):
                    lent[place] = lent_column(name, series)
        return lent


def _from_polars(series: Any) -> pd.Series[Any]:
    import polars

    if series.dtype == polars.Enum:
        codes = series.to_physical().cast(polars.Int32).fill_null(-1).to_numpy()
        return pd.Series(pd.Categorical.from_codes(codes, series.dtype.categories.to_list()))
    if series.dtype.is_integer() and series.null_count() > 0:
        return pd.Series(pd.arrays.IntegerArray(series.fill_null(0).to_numpy(), series.is_null().to_numpy()))
    if series.dtype == polars.Datetime:
        series = series.dt.replace_time_zone(None)
    if series.dtype.is_nested():
        return pd.Series(series.to_list(), dtype=object)
    return pd.Series(series.to_numpy(), copy=False)


def _from_arrow(column: Any) -> pd.Series[Any]:
    import pyarrow

    # As doubles, long ids would lose digits.
    mapper = {pyarrow.int64(): pd.Int64Dtype()}.get if column.null_count > 0 else None
    series: pd.Series[Any] = column.to_pandas(date_as_object=False, types_mapper=mapper)
    return series


def _read_file(path: Path, layer: str | None) -> pd.DataFrame | None:
    """None for the files that the library reads itself."""
    suffix = path.suffix.lower()
    if suffix in (".parquet", ".geoparquet", ".pq"):
        import pyarrow.parquet

        if not path.is_file() or b"geo" not in (pyarrow.parquet.read_schema(path).metadata or {}):
            return pd.read_parquet(path)
        import geopandas

        return geopandas.read_parquet(path)  # type: ignore[no-any-return]
    if suffix in (".shp", ".dbf", ".gpkg", ".geojson", ".json", ".zip"):
        import geopandas

        return geopandas.read_file(path, layer=layer)  # type: ignore[no-any-return]
    if suffix in (".xlsx", ".xls", ".ods"):
        return pd.read_excel(path, sheet_name=layer or 0)
    readers: dict[str, Any] = {".dta": pd.read_stata, ".sav": pd.read_spss, ".feather": pd.read_feather}
    if suffix in (".sas7bdat", ".xpt"):
        return pd.read_sas(path, encoding="latin-1" if suffix == ".xpt" else "infer")
    return readers[suffix](path) if suffix in readers else None


def table_of(data: Any, layer: str | None = None) -> Table | str:
    """Or the path of a file that the library reads itself."""
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser()
        if not path.exists():
            return str(path)
        try:
            frame = _read_file(path, layer)
        except ImportError as error:
            raise ImportError(f"reading {path} needs another package: {error}") from error
        except Exception as error:
            raise InputError(f"cannot read {path}: {error}") from error
        return str(path) if frame is None else table_of(frame)
    if isinstance(data, Mapping):
        data = pd.DataFrame(dict(data), copy=False)
    if isinstance(data, pd.DataFrame):
        columns = [(str(name), series) for name, series in data.items() if str(series.dtype) != "geometry"]
        has_geometry = any(str(dtype) == "geometry" for dtype in data.dtypes)
        return Table(columns, data.index, getattr(data, "geometry", None) if has_geometry else None)
    if type(data).__module__.startswith("polars."):
        data = data.collect() if hasattr(data, "collect") else data
        return Table([(series.name, _from_polars(series)) for series in data], pd.RangeIndex(data.height))
    if hasattr(data, "__arrow_c_stream__") or type(data).__module__.startswith("pyarrow."):
        import pyarrow

        data = pyarrow.table(data)
        return Table(
            list(zip(data.column_names, map(_from_arrow, data.columns), strict=True)), pd.RangeIndex(len(data))
        )
    raise InputError(f"the data is a {type(data).__name__}. Give a table of pandas, polars or pyarrow, or a path.")
