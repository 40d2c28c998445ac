"""What a paper asks of a fit, and bml among other packages."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from matplotlib.figure import Figure
from sklearn.utils.estimator_checks import parametrize_with_checks

import bml

pytestmark = pytest.mark.filterwarnings("ignore::bml.BmlWarning")

AXES = ["east", "north"]


def fit_sales(formula, sales, method, **more):
    return bml.fit(formula, sales, coordinates=AXES, codings={"count": 5}, methods=[method], **more)


def test_patsys_words_and_clusters_give_statsmodels_numbers(sales):
    formula = "np.log(price) ~ C(syear) + np.sqrt(TLA)"
    fit = fit_sales(formula, sales, "ols/cluster", inference={"clusters": "zone"})
    peer = smf.ols(formula, sales).fit(cov_type="cluster", cov_kwds={"groups": sales["zone"]}, use_t=True)
    np.testing.assert_allclose(fit.params, peer.params, 1e-8)
    np.testing.assert_allclose(fit.bse, peer.bse, 1e-8)
    np.testing.assert_allclose(fit.pvalues, peer.pvalues, 1e-6)


def test_wald_test_is_that_of_statsmodels_and_of_the_config(sales):
    formula, restrictions = "np.log(price) ~ age + TLA", "age = -1, TLA = 0.0005"
    fit = fit_sales(formula, sales, "ols/classical", hypotheses={"both": restrictions.split(", ")})
    test, peer = fit.wald_test(restrictions), smf.ols(formula, sales).fit().f_test(restrictions)
    assert (test.statistic, test.df_num, test.df_denom) == pytest.approx((peer.fvalue, 2, peer.df_denom))
    assert fit.hypotheses["p_value"].item() == fit.tests.loc["both", "p_value"] == test.pvalue
    with pytest.raises(bml.InputError, match="agee"):
        fit.wald_test("agee")


def test_adaptive_covariance_gives_a_statsmodels_fit_the_errors_of_bml(sales):
    sales.loc[3, "age"] = np.nan
    sales["is_big"] = (sales["TLA"] > 1500).astype(int)
    linear = smf.wls("np.log(price) ~ age", sales, weights=sales["TLA"]).fit()
    own = fit_sales("np.log(price) ~ age", sales, "ols/adaptive", weights="TLA")
    np.testing.assert_allclose(bml.adaptive_covariance(linear, AXES), own.cov_params(), 1e-8)
    logit = smf.logit("is_big ~ age", sales).fit(disp=False)
    own = fit_sales("is_big ~ age", sales, "glm/adaptive", family="logit")
    np.testing.assert_allclose(bml.adaptive_covariance(logit, sales[AXES]), own.cov_params(), 1e-8)
    with pytest.raises(bml.InputError, match="each of the fit's"):
        bml.adaptive_covariance(logit, np.zeros((9, 2)))


def test_a_chart_is_drawn_with_the_fits_own_numbers(sales):
    fit = fit_sales("log(price) ~ i(syear, age, ref=1995) | syear", sales, "ols/classical")
    axes = fit.plot("event").draw(Figure().subplots())
    drawn = np.concatenate([line.get_ydata() for line in axes.lines])
    for value in [*fit.params, *fit.conf_int()[0]]:
        assert np.isclose(drawn, value, 1e-5).any()
    for plot in fit.plots.values():
        assert plot.draw(Figure().subplots()).has_data()


def test_a_study_gives_its_table_and_the_figure_of_all_methods():
    design = {"layout": {"type": "uniform", "n": 100}}
    methods = ["ols/classical", "ols/robust"]
    study = bml.study(design=design, vary={"design.errors.lambda": [0, 0.5]}, methods=methods, replications=10)
    table = study.table("width")
    widths = study.performance.query("measure == 'width' and term == 'x1' and interval == 'robust'")["value"]
    assert list(table["ols/robust"]) == list(widths)
    assert list(table["design.errors.lambda"]) == [0, 0.5]
    legend = study.plot("comparison").draw(Figure().subplots()).get_legend()
    assert set(methods) <= {text.get_text() for text in legend.get_texts()}


def test_the_regressor_predicts_as_the_fit_does(sales):
    columns = ["age", *AXES]
    regressor = bml.Regressor(AXES, codings={"count": 5}).fit(sales[columns][9:], sales["price"][9:])
    fit = bml.fit("price ~ age", sales[9:], coordinates=AXES, codings={"count": 5})
    np.testing.assert_allclose(regressor.predict(sales[columns][:9]), fit.predict(sales[:9]))


@parametrize_with_checks([bml.Regressor(codings={"count": 5})])
def test_scikit_learns_checks(estimator, check):
    check(estimator)
