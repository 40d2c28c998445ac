"""bml's covariance for a model that statsmodels has fitted."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._fit import fit
from ._messages import BmlWarning, InputError, warn

Numbers = NDArray[np.float64]

# By the class of a discrete model, or those of a GLM's family and link.
FAMILIES = {"Logit": "logit", "Probit": "probit", "Poisson": "poisson"} | {
    "Binomial Logit": "logit",
    "Binomial Probit": "probit",
    "Poisson Log": "poisson",
}


def _restated(results: Any) -> tuple[str, dict[str, Numbers]]:
    """Gives bml's family, and the response with any weights or offset. Other GLMs become their working regression."""
    model, kind = results.model, type(results.model).__name__
    if kind in ("OLS", "WLS"):
        return "gaussian", {"y": model.endog} | ({"weight": model.weights} if kind == "WLS" else {})
    prior = np.ones(len(model.endog))
    if kind == "GLM":
        prior = model.freq_weights * model.var_weights * model.n_trials
        kind = f"{type(model.family).__name__} {type(model.family.link).__name__}"
    elif kind not in FAMILIES:
        raise InputError(f"adaptive_covariance takes OLS, WLS, GLM, Logit, Probit or Poisson, and this is {kind}.")
    if kind in FAMILIES and (prior == 1).all() and (model.endog % 1 == 0).all():
        parts = [part for name in ("offset", "exposure") if (part := getattr(model, name, None)) is not None]
        return FAMILIES[kind], {"y": model.endog} | ({"offset": sum(parts)} if parts else {})
    if " " not in kind:
        raise InputError(f"{kind} needs whole numbers as its response here. Fit it as a GLM.")
    mean = np.asarray(results.mu)
    response = model.exog @ np.asarray(results.params) + (model.endog - mean) * model.family.link.deriv(mean)
    return "gaussian", {"y": response, "weight": prior * model.family.weights(mean)}


def _at_fitted_rows(given: Any, model: Any, argument: str) -> pd.DataFrame:
    if isinstance(given, str) or (isinstance(given, list | tuple) and len(given) <= 2):
        names = [given] if isinstance(given, str) else list(given)
        frame = getattr(model.data, "frame", None)
        if frame is None or not set(names) <= set(frame):
            raise InputError(f"{argument} must name columns of a formula's data. Otherwise give their values.")
        given = frame[names]
    has_index = isinstance(given, pd.Series | pd.DataFrame) and model.data.row_labels is not None
    rows = given.copy() if isinstance(given, pd.DataFrame) else pd.DataFrame(given)
    if has_index and not rows.index.equals(model.data.row_labels):
        if not rows.index.is_unique or not model.data.row_labels.isin(rows.index).all():
            raise InputError(f"the index of {argument} does not name the rows of the fit. Give an array.")
        rows = rows.loc[model.data.row_labels]
    if len(rows) != len(model.endog) or rows.isna().to_numpy().any():
        raise InputError(f"{argument} must have a value for each of the fit's {len(model.endog):,} rows. Give those.")
    return rows.reset_index(drop=True).rename(columns=str)


def adaptive_covariance(
    results: Any,
    coordinates: Any,
    *,
    clusters: Any = None,
    geographic: bool | None = None,
    level: float = 0.95,
    threads: int | None = None,
) -> pd.DataFrame:
    """The covariance of the interval `adaptive`, for a fit by statsmodels: OLS, WLS, GLM, Logit, Probit or Poisson.

    Use it as in ``results.t_test("x = 0", cov_p=covariance)``. Its ``attrs["df"]`` are the degrees of freedom at which
    Student's t gives bml's intervals at that level. A term for which bml has no standard error is NaN, with a warning.

    Parameters
    ----------
    coordinates
        Two columns' names, if the model has a formula; or an array, a data frame or a GeoSeries.
    clusters
        One or two variables, given in the same ways, whose jackknife is a floor for the standard errors.
    geographic, threads
        As for `fit`.
    """
    model = results.model
    family, columns = _restated(results)
    has_geometry = hasattr(coordinates, "geometry")
    data = _at_fitted_rows(coordinates.geometry.to_frame() if has_geometry else coordinates, model, "coordinates")
    axes = None if has_geometry else [str(name) for name in data]
    is_one = (model.exog == 1).all(axis=0)
    terms = ["(Intercept)" if one else f".x{place}" for place, one in enumerate(is_one)]
    added: dict[str, Any] = {f".{name}": np.asarray(values, dtype=float) for name, values in columns.items()}
    added |= {term: model.exog[:, place] for place, term in enumerate(terms) if not is_one[place]}
    groups = pd.DataFrame() if clusters is None else _at_fitted_rows(clusters, model, "clusters").add_prefix(".by ")
    data = data.assign(**added, **{str(name): values for name, values in groups.items()})
    slopes = [term for term in terms if term in added] + (["offset(.offset)"] if "offset" in columns else [])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BmlWarning)
        own = fit(
            " + ".join([f".y ~ {int(is_one.any())}", *slopes]),
            data[data[".weight"] > 0] if "weight" in columns else data,
            coordinates=axes,
            geographic=geographic,
            missing=[],
            family=family,
            weights=".weight" if "weight" in columns else None,
            codings={"count": 1},
            inference={"level": level} | ({} if clusters is None else {"clusters": list(groups)}),
            methods=["ols/adaptive" if family == "gaussian" else "glm/adaptive"],
            export={"residuals": False},
            threads=threads,
            quiet=True,
        )
    statuses = own.estimates.set_index("term").loc[terms, "status"].set_axis(model.exog_names)
    for status in sorted(set(statuses) - {"ok"}):
        names = ", ".join(statuses.index[statuses == status])
        warn(BmlWarning(f"No standard error for {names}: its status is {status}.", status))
    covariance = own.cov_params().loc[terms, terms].set_axis(model.exog_names).set_axis(model.exog_names, axis=1)
    covariance.attrs["df"] = own.df_resid
    return covariance
