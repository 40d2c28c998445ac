"""Spatial regression on very large data, by bivariate marginal likelihood.

`fit` fits a model to a data frame, and `study` runs a Monte Carlo study, also of your own estimators.
"""

from ._fit import Fit, fit
from ._load import load
from ._messages import BmlWarning, InputError
from ._native import version as __version__
from ._result import Plot, Summary
from ._study import Study, merge, simulate, study

__all__ = [
    "BmlWarning",
    "Fit",
    "InputError",
    "Plot",
    "Study",
    "Summary",
    "__version__",
    "fit",
    "load",
    "merge",
    "simulate",
    "study",
]

# Pickles and tracebacks then name the classes by where they will stay.
for _public in (BmlWarning, Fit, InputError, Plot, Study, Summary):
    _public.__module__ = __name__
