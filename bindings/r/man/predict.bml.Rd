\name{predict.bml}
\alias{predict.bml}
\title{Predict new rows}
\description{
  A prediction is the trend plus what the residuals of the fitted neighbors say. Under a discrete family it is the mean
  response.
}
\usage{
\method{predict}{bml}(object, newdata = NULL, interval = FALSE,
        type = c("response", "trend", "table"), method = NULL,
        coordinates = NULL, weights = NULL, ...)
}
\arguments{
  \item{object}{the result of \code{\link{bml}}.}
  \item{newdata}{a data frame or an \code{sf} object. Without it, the fitted values are returned.}
  \item{interval}{\code{TRUE} adds limits at the fit's level: those of a \code{"prediction"} interval, or under a
    discrete family of a \code{"confidence"} interval.}
  \item{type}{the prediction, the trend alone, or a data frame with both, the limits and each row's status.}
  \item{method}{the estimator, by default \code{"tuned"} if the fit has it.}
  \item{coordinates}{a matrix of the new rows' locations, which is needed if the fit got its own as one.}
  \item{weights}{those of the new rows, if the fit's cannot be computed from \code{newdata}.}
  \item{\dots}{must be empty.}
}
\value{
  A vector, or with an interval a matrix of \code{fit}, \code{lwr} and \code{upr}. A row with a missing value or a new
  level gets \code{NA}, with a warning.
}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))
fit <- bml(log(price) ~ age + log(TLA), sales[-(1:3), ], c("east", "north"))
predict(fit, sales[1:3, ], interval = "prediction")
}
