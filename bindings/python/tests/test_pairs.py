"""Slopes by scale, border designs and placebos."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import bml

pytestmark = pytest.mark.filterwarnings("ignore::bml.BmlWarning")

SETTINGS = {"coordinates": ["east", "north"], "id": "id"}


def test_a_scale_has_the_slope_of_its_cells_as_dummies(sales):
    fit = bml.fit("log(price) ~ age", sales, codings={"count": 5}, export={"cells": True}, **SETTINGS)
    peer = smf.ols("np.log(price) ~ age + C(cells_64)", sales.merge(fit.cells)).fit()
    assert fit.scales.set_index("cells").loc[64, "estimate"] == pytest.approx(peer.params["age"])
    assert "width of a cell" in fit.plot("scale").svg


def test_a_border_has_the_slope_of_the_differences_across_it(sales):
    fit = bml.fit("log(price) ~ age", sales, border="zone", export={"codings": 1}, **SETTINGS)
    first, second = (sales.set_index("id").loc[fit.pairs[side]].reset_index() for side in ("first", "second"))
    gaps = first["age"] - second["age"]
    assert (first["zone"] != second["zone"]).all()
    assert fit.params.to_dict() == pytest.approx(
        {"age": gaps @ np.log(first["price"] / second["price"]) / (gaps @ gaps)}
    )
    assert fit.resid.index.equals(sales.index)
    assert fit.wald_test("age").pvalue == pytest.approx(fit.pvalues["age"])
    assert "Borders" in fit.plot("map-borders").svg


def test_a_placebo_is_a_study_of_the_fit_and_resumes(sales, tmp_path):
    fit = bml.fit("log(price) ~ age", sales, codings={"count": 5}, methods=["tuned/adaptive"], **SETTINGS)
    fit.placebo(replications=5, out=tmp_path, quiet=True)
    study = fit.placebo(replications=9, out=tmp_path, quiet=True)
    assert any("Resuming with 5" in note for note in study.notes)
    assert study.placebo[["estimate", "p_value"]].to_numpy().tolist() == [[fit.params["age"], 0.1]]
    assert len(study.data()) == fit.nobs
