"""A path gives what the program gives for it."""

import datetime
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from conftest import ROOT, read_csv

import bml

QUICK = {"codings": {"count": 5}, "methods": ["ols/classical"]}
PLACE = QUICK | {"coordinates": ["east", "north"]}


@pytest.mark.parametrize("suffix", ["dta", "sav", "sas7bdat", "xpt"])
def test_statistical_files_are_read_by_the_programs_rules(suffix, program):
    path = ROOT / "tests" / "reference" / f"labelled.{suffix}"
    fit = bml.fit("y ~ x + wall + as.Date(day)", path, coordinates=["e", "n"], filter="e > 0", **QUICK)
    # Of 60 rows, 8 have e = 0, and one more lacks x.
    assert fit.nobs == 51
    assert fit.params.tolist() == read_csv(program("fit", fit.config) / "estimates.csv").estimate.tolist()[:-1]


def test_a_column_with_only_some_labels_stays_numbers(sales, tmp_path):
    sales.to_stata(tmp_path / "sales.dta", value_labels={"rooms": {4: "four"}}, write_index=False)
    fit = bml.fit("price ~ rooms", tmp_path / "sales.dta", **PLACE)
    pd.testing.assert_series_equal(fit.params, bml.fit("price ~ rooms", sales, **PLACE).params)
    assert len(fit.predict(tmp_path / "sales.dta")) == len(sales)


def test_a_sheet_is_read_as_its_text_would_be(sales, tmp_path):
    rows = sales[:300][["east", "north", "price", "age"]].astype({"age": object})
    rows.loc[3, "age"] = "."
    rows["sold"] = [datetime.date(2020, 1 + row % 3, 1) for row in rows.index]
    with pd.ExcelWriter(tmp_path / "sales.xlsx") as book:
        pd.DataFrame().to_excel(book, sheet_name="empty")
        rows.to_excel(book, sheet_name="sales", startrow=2, index=False)
        book.sheets["sales"]["A1"] = "Sales of houses"
        book.sheets["sales"].append(["Total", None, rows.price.sum()])
    rows.to_csv(tmp_path / "sales.csv", index=False)
    fit = bml.fit("price ~ age + sold", tmp_path / "sales.xlsx", out=tmp_path / "out", **PLACE)
    assert fit.nobs == 299
    pd.testing.assert_series_equal(fit.params, bml.fit("price ~ age + sold", tmp_path / "sales.csv", **PLACE).params)
    assert bml.load(tmp_path / "out").predict(tmp_path / "sales.xlsx").equals(fit.predict(tmp_path / "sales.csv"))
    with pytest.raises(bml.InputError, match="empty, sales"):
        bml.fit("price ~ age", tmp_path / "sales.xlsx", layer="other", **PLACE)


def test_a_maps_text_is_read_as_cells(sales, tmp_path):
    sales.loc[3, "age"] = np.nan
    points = geopandas.GeoDataFrame(sales, geometry=shapely.points(sales[["east", "north"]]), crs=2834)
    spelled = points.assign(age=[" NA" if np.isnan(age) else str(age) for age in sales.age], syear=sales.syear.map(str))
    spelled.to_file(tmp_path / "sales.gpkg", layer="first")
    fit = bml.fit("price ~ age + syear", tmp_path / "sales.gpkg", **QUICK)
    assert fit.params.tolist() == bml.fit("price ~ age + factor(syear)", points, **QUICK).params.tolist()
    spelled.to_file(tmp_path / "sales.gpkg", layer="second")
    with pytest.raises(bml.InputError, match="Set layer"):
        bml.fit("price ~ age", tmp_path / "sales.gpkg", **QUICK)
    with zipfile.ZipFile(tmp_path / "sales.zip", "w") as archive:
        archive.writestr("sales.csv", sales.to_csv())
    with pytest.raises(bml.InputError, match="Unpack it"):
        bml.fit("price ~ age", tmp_path / "sales.zip", **PLACE)
