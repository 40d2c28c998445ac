"""bml as an estimator for scikit-learn. This module is imported only when `bml.Regressor` is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ._config import Settings
from ._fit import fit
from ._messages import InputError


class Regressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A linear model whose predictions add what the residuals of nearby fitted rows say.

    Two columns of X are the coordinates, and all others are predictors. In a pipeline, pass the two through unchanged.

    Parameters
    ----------
    coordinates
        Their positions or names, east and north.
    geographic, family, neighbors, codings, inference, seed, threads
        As for `bml.fit`, except that coordinates are in a plane unless `geographic` is True.

    Attributes
    ----------
    coef_, intercept_
        The headline's slopes on the predictors, and its intercept.
    fit_
        The whole `bml.Fit`, in which the columns are named x0, x1 and so on.
    """

    def __init__(
        self,
        coordinates: Sequence[int | str] = (0, 1),
        *,
        geographic: bool = False,
        family: str = "gaussian",
        neighbors: Settings | None = None,
        codings: Settings | None = None,
        inference: Settings | None = None,
        seed: int = 1,
        threads: int | None = None,
    ) -> None:
        self.coordinates = coordinates
        self.geographic = geographic
        self.family = family
        self.neighbors = neighbors
        self.codings = codings
        self.inference = inference
        self.seed = seed
        self.threads = threads

    def _axes(self, columns: list[str]) -> list[str]:
        by_key: dict[int | str, str] = dict(zip(getattr(self, "feature_names_in_", []), columns, strict=False))
        by_key |= {place: columns[place] for place in range(-len(columns), len(columns))}
        if len(self.coordinates) != 2 or not all(key in by_key for key in self.coordinates):
            raise InputError(f"coordinates is {self.coordinates!r}. Give the positions or names of two columns of X.")
        return [by_key[key] for key in self.coordinates]

    def fit(self, X: ArrayLike, y: ArrayLike) -> Regressor:
        values, response = validate_data(
            self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=2, ensure_min_features=2
        )
        # The copy keeps predictions right if the caller changes X.
        data = pd.DataFrame(values, copy=True).add_prefix("x")
        axes = self._axes([str(name) for name in data])
        predictors = [name for name in data if name not in axes]
        self.fit_ = fit(
            " + ".join(["y ~ 1", *map(str, predictors)]),
            data.assign(y=np.array(response, dtype=float)),
            coordinates=axes,
            geographic=self.geographic,
            family=self.family,
            neighbors=self.neighbors,
            codings=self.codings,
            inference=self.inference,
            seed=self.seed,
            threads=self.threads,
            quiet=True,
        )
        self.intercept_ = float(self.fit_.params.iloc[0])
        self.coef_ = self.fit_.params.to_numpy()[1:]
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        check_is_fitted(self)
        values = validate_data(self, X, dtype=np.float64, reset=False)
        return self.fit_.predict(pd.DataFrame(values).add_prefix("x")).to_numpy()
