"""The files that the wheel's library cannot open, because they need GDAL or Arrow."""

from __future__ import annotations

import contextlib
import csv
import datetime
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._messages import InputError

MAP_SUFFIXES = (".shp", ".dbf", ".gpkg", ".geojson", ".json")
# These are the defaults of data.missing.
MISSING_MARKS = ["NA", "NaN", "nan", ".", "#N/A", "N/A", "n/a", "<NA>", "NULL", "null"]


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        raise ImportError(f"reading {path} needs another package: {error}") from error
    except Exception as error:
        raise InputError(f"cannot read {path}: {error}") from error


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(cell, bool):
        return str(int(cell))
    return "" if isinstance(cell, float) and np.isnan(cell) else " ".join(str(cell).splitlines())


def sheet_as_csv(path: str, name: str) -> str:
    """The cells of that sheet, or of the first that has any, in which the library finds the header and the types."""
    with _reading(Path(path)), pd.ExcelFile(path) as book:
        if name and name not in book.sheet_names:
            raise InputError(
                f"{path} has the sheets {', '.join(map(str, book.sheet_names))}. Set layer to one of them."
            )
        sheets = (
            pd.read_excel(book, sheet, header=None, dtype=object, na_filter=False)
            for sheet in ([name] if name else book.sheet_names)
        )
        cells = next((sheet for sheet in sheets if not sheet.empty), pd.DataFrame())
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell_text, row) for row in cells.to_numpy())
    return text.getvalue()


def _may_be_codes(texts: pd.Series[Any]) -> bool:
    """Whole numbers that repeat, or that all have one width, may be codes. Measurements seldom do either."""
    is_whole = texts.str.fullmatch(r"\d+").all() and texts.nunique() > 2
    return bool(is_whole and (2 * texts.nunique() <= len(texts) or texts.str.len().nunique() == 1))


def _as_cells(field: pd.Series[Any], marks: list[str]) -> pd.Series[Any]:
    """Reads a field of text as the program does, which takes its values as the cells of a CSV file."""
    texts = field.str.strip()
    texts = texts.mask(texts.isin([*marks, ""]))
    present = texts.dropna()
    are_numbers = present.str.fullmatch(r"[-+]?(?:(?:0|[1-9]\d{0,14})(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?").all()
    return texts.astype(np.float64) if are_numbers and not _may_be_codes(present) else texts


def _read_map(path: Path, settings: dict[str, Any]) -> pd.DataFrame:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            if not any(name.lower().endswith(MAP_SUFFIXES) for name in archive.namelist()):
                raise InputError(f"{path} holds no map. Unpack it, and give the path of its table.")
    import geopandas

    options = {key: settings.pop(key) for key in ("layer", "encoding") if settings.get(key) is not None}
    if "layer" not in options and len(layers := _layers_of(path)) > 1:
        raise InputError(f"{path} has the layers {', '.join(layers)}. Set layer to one of them.")
    frame: pd.DataFrame = geopandas.read_file(path, **options)
    marks = MISSING_MARKS if settings.get("missing") is None else list(map(str, np.atleast_1d(settings["missing"])))
    for name, field in frame.items():
        if str(field.dtype) != "geometry" and pd.api.types.infer_dtype(field) == "string":
            frame[name] = _as_cells(field, marks)
    return frame


def _layers_of(path: Path) -> list[str]:
    import geopandas

    # GeoPandas before 1.0 cannot list them. QGIS keeps its styles in a table of their own.
    names = geopandas.list_layers(path)["name"] if hasattr(geopandas, "list_layers") else []
    return [name for name in names if name != "layer_styles"]


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    if not path.is_file() or b"geo" not in (pyarrow.parquet.read_schema(path).metadata or {}):
        return pd.read_parquet(path)
    import geopandas

    return geopandas.read_parquet(path)  # type: ignore[no-any-return]


def read_frame(path: Path, settings: dict[str, Any]) -> pd.DataFrame | None:
    """None for the files that the library reads. This removes the settings that it uses up, such as `layer`."""
    suffix = path.suffix.lower() if path.exists() else ""
    with _reading(path):
        if suffix in (".parquet", ".geoparquet", ".pq"):
            return _read_parquet(path)
        if suffix in (*MAP_SUFFIXES, ".zip"):
            return _read_map(path, settings)
        return pd.read_feather(path) if suffix == ".feather" else None
