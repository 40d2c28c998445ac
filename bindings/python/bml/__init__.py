"""Spatial regression on very large data, by bivariate marginal likelihood.

`fit` fits a model to a data frame, and `study` runs a Monte Carlo study, also of your own estimators.
"""

from typing import TYPE_CHECKING

from ._fit import Fit, WaldTest, fit
from ._load import load
from ._messages import BmlWarning, InputError
from ._native import version as __version__
from ._other_models import adaptive_covariance
from ._result import Plot, Summary
from ._study import Study, merge, simulate, study

if TYPE_CHECKING:
    from ._regressor import Regressor as Regressor

__all__ = [
    "BmlWarning",
    "Fit",
    "InputError",
    "Plot",
    "Study",
    "Summary",
    "WaldTest",
    "__version__",
    "adaptive_covariance",
    "fit",
    "load",
    "merge",
    "simulate",
    "study",
]

# Pickles and tracebacks then name the classes by where they will stay.
for _public in (BmlWarning, Fit, InputError, Plot, Study, Summary, WaldTest):
    _public.__module__ = __name__


def __getattr__(name: str) -> type:
    """`Regressor` needs scikit-learn, which nothing else does."""
    if name != "Regressor":
        raise AttributeError(f"module 'bml' has no attribute {name!r}")
    from ._regressor import Regressor

    Regressor.__module__ = __name__
    return Regressor
