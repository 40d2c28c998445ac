\name{predict.bml}
\alias{predict.bml}
\title{Predict new rows}
\description{
  A prediction is the trend plus what the residuals of the fitted rows around it say. Under a discrete family it is the
  mean response at that place. A rehearsal on holes in the fitted rows sets the intervals, which widen in a gap.
}
\usage{
\method{predict}{bml}(object, newdata = NULL, interval = FALSE,
        type = c("response", "trend", "table", "accuracy"), method = NULL,
        coordinates = NULL, weights = NULL, level = NULL, scale = "model",
        se.fit = FALSE, ...)
}
\arguments{
  \item{object}{the result of \code{\link{bml}}.}
  \item{newdata}{a data frame or an \code{sf} object. Without it, the fitted values are returned.}
  \item{interval}{\code{TRUE} adds limits: those of a \code{"prediction"} interval, or under a discrete family of a
    \code{"confidence"} interval for the mean at that place.}
  \item{type}{the prediction; the trend alone, by \code{coef(object)}, which needs no weights, nor without lags any
    locations; a data frame with both, the limits, each row's status, its standard error and its distance to the fitted
    rows; or the rehearsal's errors and coverage by that distance, which is a spatial cross-validation.}
  \item{method}{the estimator, by default \code{"tuned"} if the fit has it.}
  \item{coordinates}{a matrix of the new rows' locations, which is needed if the fit got its own as one.}
  \item{weights}{those of the new rows, if the fit's cannot be computed from \code{newdata}.}
  \item{level}{that of the intervals, by default the fit's.}
  \item{scale}{\code{"response"} undoes a logarithm or a square root of the response, and corrects the mean for it.}
  \item{se.fit}{whether to add the standard errors. They go with the interval, so unlike those of \code{lm} they include
    a continuous row's own error.}
  \item{\dots}{must be empty.}
}
\value{
  A vector, or with an interval a matrix of \code{fit}, \code{lwr} and \code{upr}; with \code{se.fit}, a list of that and
  the standard errors. A row that cannot be predicted gets \code{NA}, with a warning.
  \code{plot(object, "predictions", newdata = )} maps the predictions and their widths.
}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))
fit <- bml(log(price) ~ age + log(TLA), sales[-(1:3), ], c("east", "north"))
predict(fit, sales[1:3, ], interval = "prediction", scale = "response")
predict(fit, type = "accuracy")
}
