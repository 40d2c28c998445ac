import copy
import pickle
import xml.dom.minidom

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from conftest import DATA, ROOT, read_csv, run_program

import bml

FORMULA = "log(price) ~ age + log(TLA) + wall | syear"
PLACE = {"coordinates": ["east", "north"], "codings": {"count": 20}}


def test_a_frame_gives_the_programs_files(sales, program, tmp_path):
    sales.to_csv(tmp_path / "sales.csv", index=False)
    fit = bml.fit(
        FORMULA, sales, id="id", seed=7, export={"codings": 1, "effects": True}, out=tmp_path / "own", **PLACE
    )
    config = fit.config
    config["data"]["file"] = "sales.csv"
    folder = program("fit", config)
    files = [path.relative_to(folder) for path in folder.rglob("*.*") if path.name not in ("run.json", "config.json")]
    assert len(files) > 30
    for name in files:
        assert (tmp_path / "own" / name).read_bytes() == (folder / name).read_bytes(), name
    for name, table in fit.tables.items():
        expected = read_csv(folder / f"{name}.csv").astype({"level": str} if name == "effects" else {})
        pd.testing.assert_frame_equal(table, expected, check_dtype=False, check_exact=True)


def test_results_are_those_of_the_chosen_method(sales):
    fit = bml.fit("log(price) ~ age + baths", sales, **PLACE)
    design = np.column_stack([np.ones(len(sales)), sales.age, sales.baths])
    np.testing.assert_allclose(fit.select("ols").params, np.linalg.lstsq(design, np.log(sales.price), rcond=None)[0])
    assert (fit.method, fit.select("ols").method, fit.nobs) == ("tuned/adaptive", "ols/adaptive", len(sales))
    assert list(fit.params.index) == ["(Intercept)", "age", "baths"]
    assert list(fit.parameters.index) == ["sigma2", "psi", "tuning"]
    pd.testing.assert_frame_equal(fit.parameters[:2], fit.select("besag").parameters)
    assert fit.df_resid == 127
    np.testing.assert_allclose(fit.params + scipy.stats.t.ppf(0.975, fit.df_resid) * fit.bse, fit.conf_int()[1])
    np.testing.assert_allclose(np.sqrt(np.diag(fit.cov_params())), fit.bse)
    np.testing.assert_allclose(fit.fittedvalues, design @ fit.params)
    assert fit.tests.loc["moran", "statistic"] == fit.details["fit_statistics"]["moran"]["statistic"]
    with pytest.raises(bml.InputError, match="no method"):
        fit.select("sem_ml")
    with pytest.raises(AttributeError, match="only the headline"):
        _ = fit.select("ols").resid


def test_another_level_gives_the_intervals_of_a_fit_at_that_level(sales):
    fit = bml.fit(FORMULA, sales, **PLACE)
    narrow = bml.fit(FORMULA, sales, inference={"level": 0.8}, **PLACE)
    pd.testing.assert_frame_equal(fit.conf_int(0.2), narrow.conf_int())
    assert (fit.conf_int()[0] < narrow.conf_int()[0]).all()


def test_an_unbounded_interval_stays_so_however_the_fit_is_kept(sales, tmp_path):
    sales["noise"] = np.sin(sales.index)
    fit = bml.fit("log(price) ~ 1 | age ~ noise", sales, out=tmp_path, **PLACE)
    estimator, interval = fit.method.split("/")
    own = fit.estimates.set_index(["estimator", "interval", "term"]).sort_index().loc[estimator, interval, "age"]
    assert own.status == "unbounded"
    for kept in (fit, bml.load(tmp_path), pickle.loads(pickle.dumps(fit))):
        assert kept.conf_int().loc["age"].tolist() == kept.conf_int(0.01).loc["age"].tolist() == [-np.inf, np.inf]
        assert kept.pvalues["age"] == own.p_value
        assert np.isnan(kept.bse["age"])
        assert kept.cov_params()["age"].isna().all()
        assert kept.notes == fit.notes
        assert "Inf" in str(kept.summary())
        assert kept.plots


def test_results_keep_the_index(sales):
    sales = sales.sample(frac=1, random_state=1)
    sales.index = [f"sale {number}" for number in sales.id]
    sales.loc[sales.index[3], "age"] = np.nan
    with pytest.warns(bml.BmlWarning, match="1 row dropped") as caught:
        fit = bml.fit(FORMULA, sales, id="id", filter="baths > 0", **PLACE)
    assert (caught[0].message.code, caught[0].filename) == ("missing_values", __file__)
    used = sales.query("baths > 0").dropna()
    pd.testing.assert_series_equal(fit.fittedvalues + fit.resid, np.log(used.price), check_names=False)


def test_bad_input_is_a_value_error(sales):
    for arguments, message in [
        ({"codings": {"cont": 5}}, 'Did you mean "count"'),
        ({"weights": [1, 2]}, "weights has the shape"),
        ({"neighbors": 3}, "neighbors is a int"),
        ({"seed": np.nan}, "finite"),
        ({"threads": -1}, "threads is -1"),
    ]:
        with pytest.raises(ValueError, match=message) as caught:
            bml.fit(FORMULA, sales, **PLACE | arguments)
        assert caught.type is bml.InputError
    with pytest.raises(bml.InputError, match='Did you mean "age"'):
        bml.fit("price ~ agee", sales, **PLACE)


@pytest.mark.parametrize("spatial_lag", [False, True])
def test_predictions_are_the_programs_however_the_fit_was_kept(sales, tmp_path, spatial_lag):
    new = sales.iloc[::10].drop(columns="price")
    fit = bml.fit(FORMULA, sales.drop(index=new.index), spatial_lag=spatial_lag, **PLACE)
    predicted = fit.predict(new)
    assert predicted.index.equals(new.index)
    assert np.corrcoef(predicted, np.log(sales.price[new.index]))[0, 1] > 0.8

    fit.save(tmp_path / "first")
    bml.load(tmp_path / "first").save(tmp_path / "first")
    bml.load(tmp_path / "first").save(tmp_path / "second")
    (tmp_path / "first" / "data.bml").unlink()
    loaded = bml.load(tmp_path / "second")
    for kept in (pickle.loads(pickle.dumps(fit)), copy.deepcopy(fit), loaded, pickle.loads(pickle.dumps(loaded))):
        pd.testing.assert_series_equal(kept.predict(new), predicted, check_exact=True)
        pd.testing.assert_frame_equal(kept.estimates, fit.estimates, check_exact=True)
        assert str(kept.summary()) == str(fit.summary())
    new.to_csv(tmp_path / "new.csv", index=False)
    run_program("predict", tmp_path / "second", tmp_path / "new.csv", "--out", tmp_path / "predicted.csv")
    assert read_csv(tmp_path / "predicted.csv").prediction.tolist() == predicted.tolist()


def test_predictions_take_a_level_and_a_scale(sales):
    new = sales.iloc[::10]
    fit = bml.fit(FORMULA, sales.drop(index=new.index), **PLACE)
    logs, half = fit.get_prediction(new), fit.get_prediction(new, level=0.5)
    assert np.log(new.price).between(half.lower, half.upper).mean() == pytest.approx(0.5, abs=0.09)
    prices = fit.get_prediction(new, scale="response")
    np.testing.assert_allclose(prices[["lower", "upper"]], np.exp(logs[["lower", "upper"]]))
    assert 1 < (prices.prediction / np.exp(logs.prediction)).median() < 1.1
    assert "Width" in fit.plot_predictions(new).svg
    with pytest.raises(bml.InputError, match="level is 95"):
        fit.get_prediction(new, level=95)

    overall = fit.accuracy(level=0.8).iloc[-1]
    assert overall.coverage == pytest.approx(0.8, abs=0.04)
    assert overall.rmse < overall.rmse_least_squares


def test_the_trend_needs_no_coordinates_and_a_bad_row_spoils_no_other(sales):
    fit = bml.fit("log(price) ~ log(TLA)", sales, inference={"headline": "besag"}, **PLACE)
    with pytest.warns(bml.BmlWarning, match="invalid_value"):
        trend = fit.predict(pd.DataFrame({"TLA": [1000, 0]}), which="trend")
    np.testing.assert_allclose(trend, [fit.params @ [1, np.log(1000)], np.nan])


def test_a_pickle_of_the_first_version_gets_its_counts_back_as_integers(sales):
    fit = bml.fit("price ~ age", sales, **PLACE)
    state = copy.deepcopy(fit.__getstate__()) | {"version": 1}
    codings = state["stored"]["tables"]["codings"]
    codings[:] = [(name, values if levels else values.astype(float), levels) for name, values, levels in codings]
    kept = bml.Fit.__new__(bml.Fit)
    kept.__setstate__(state)
    pd.testing.assert_frame_equal(kept.codings, fit.codings, check_exact=True)


def test_a_saved_fit_holds_only_the_columns_in_use(sales, tmp_path):
    fit = bml.fit(FORMULA, sales.assign(owner="Confidential"), out=tmp_path / "with", **PLACE)
    assert b"Confidential" not in (tmp_path / "with" / "data.bml").read_bytes() + pickle.dumps(fit)
    fit.save(tmp_path / "without", data=False)
    assert not (tmp_path / "without" / "data.bml").exists()
    with pytest.raises(bml.InputError, match="needs the data"):
        bml.load(tmp_path / "without").predict(sales)
    with pytest.raises(bml.InputError, match="fit it again, with inference"):
        bml.load(tmp_path / "without").conf_int(0.1)


def test_data_that_has_changed_is_not_used_unnoticed(sales):
    columns = {name: sales[name].to_numpy(copy=True) for name in ("east", "north", "price", "age")}
    fit = bml.fit("price ~ age", columns, **PLACE)
    columns["age"][:100] = 0
    with pytest.raises(bml.InputError, match="has changed"):
        fit.predict(sales)
    with pytest.raises(bml.InputError, match="has changed"):
        fit.conf_int(0.1)


def test_arrays_serve_as_coordinates_and_weights(sales):
    by_name = bml.fit(FORMULA, sales, weights="rooms", **PLACE)
    places = sales[["east", "north"]].to_numpy()
    by_value = bml.fit(FORMULA, sales, weights=sales.rooms, **PLACE | {"coordinates": places})
    pd.testing.assert_frame_equal(by_value.estimates, by_name.estimates, check_exact=True)
    assert by_value.predict(sales, coordinates=places, weights=sales.rooms).equals(by_name.predict(sales))
    with pytest.raises(bml.InputError, match="as weights"):
        by_value.predict(sales)


def test_no_argument_is_passed_over(sales):
    fit = bml.fit("price ~ age", sales, **PLACE)
    new = sales[:5]
    moved = new.assign(east=new.east + 900)
    assert fit.predict(new, coordinates=moved[["east", "north"]]).equals(fit.predict(moved))
    for call, message in [
        (lambda: fit.predict(new, weights=new.rooms), "no weights"),
        (lambda: fit.predict(weights=sales.rooms), "new rows"),
        (lambda: fit.predict(DATA / "lucas.csv", coordinates=new[["east", "north"]]), "its columns"),
        (lambda: bml.fit("price ~ age", sales, decimal=",", **PLACE), "file of text"),
        (lambda: bml.fit("price + log(TLA) ~ age", sales, **PLACE), "several responses"),
    ]:
        with pytest.raises(bml.InputError, match=message):
            call()
    assert bml.fit("log(price + 1) ~ age + TLA", sales, **PLACE).nobs == len(sales)


def test_notes_are_in_the_summary_and_few_are_printed(capsys, sales, tmp_path):
    rows = sales.rename(columns=str.upper).assign(AGE=[f"${age}" for age in sales.age])
    (tmp_path / "sales.csv").write_text("Sales\n" + rows.to_csv(index=False))
    fit = bml.fit("price ~ age", tmp_path / "sales.csv", **PLACE)
    assert len(fit.notes) > 2
    assert capsys.readouterr().err.splitlines() == [*fit.notes[:2], f"summary() has all {len(fit.notes)} notes."]
    assert str(fit.summary()).count("note: ") == len(fit.notes)


def test_summaries_and_plots_render(sales):
    fit = bml.fit("log(price) ~ age + I(baths < 2)", sales, **PLACE)
    summary = fit.summary()
    assert "<td class=t>I(baths &lt; 2)TRUE" in summary._repr_html_()
    assert "\\toprule" in summary.as_latex()
    assert "[within_between]" in repr(summary)
    assert xml.dom.minidom.parseString(fit.plot("map-residuals")._repr_svg_()).documentElement.tagName == "svg"
    assert all(plot.svg in fit.report() for plot in fit.plots.values())


def test_a_panel_may_be_in_the_index():
    states = read_csv(DATA / "produc.csv")
    settings = {"panel": {"unit": "state", "time": "year"}, "neighbors": DATA / "produc.gal", "codings": {"count": 20}}
    formula = "log(gsp) ~ log(pcap) + unemp | state"
    fit = bml.fit(formula, states.set_index(["state", "year"]), **settings)
    pd.testing.assert_frame_equal(fit.estimates, bml.fit(formula, DATA / "produc.csv", **settings).estimates)
    assert fit.resid.index.names == ["state", "year"]


@pytest.mark.parametrize("summary", sorted((ROOT / "tests" / "reference").glob("format_*/**/summary.json")), ids=str)
def test_every_stored_version_loads(summary):
    result = bml.load(summary.parent)
    stored = {path.stem: read_csv(path).shape for path in summary.parent.glob("*.csv")}
    assert {name: table.shape for name, table in result.tables.items()} == stored
    assert result.plots
    assert str(result.summary())
