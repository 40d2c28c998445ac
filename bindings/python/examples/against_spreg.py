"""Sets spreg's GM_Error against bml's tuned estimator, on the same data."""

from typing import Any

import numpy as np
import pandas as pd
import spreg

import bml


def gm_error(data: pd.DataFrame, w: Any) -> pd.DataFrame:
    fit = spreg.GM_Error(data[["y"]].to_numpy(), data[["x1"]].to_numpy(), w=w)
    # Terms that are named as in the design get its true values. This estimator has no standard error for lambda.
    terms = ["(Intercept)", "x1", "lambda"]
    return pd.DataFrame({"term": terms, "estimate": fit.betas.ravel(), "se": [*fit.std_err, np.nan]})


config = {
    "design": {"layout": {"type": "lattice", "side": 30}},
    "cases": [
        {"name": "SEM", "set": {"design.errors": {"lambda": 0.6}}},
        {"name": "field", "set": {"design.errors": {"range": 3}, "design.predictors": [{"range": 3}]}},
    ],
    "methods": ["tuned/adaptive"],
    "replications": 200,
}
study = bml.study(config, estimators={"spreg": gm_error})

slope = study.performance.query("term == 'x1' and measure in ['bias', 'rmse', 'coverage']")
print(slope.pivot(index=["case", "estimator"], columns="measure", values="value").round(3))
