\name{bml_placebo}
\alias{bml_placebo}
\title{Whether the intervals hold on your map}
\description{
  Repeats a fit with noise like its residuals in place of the response, on the same locations, predictors, effects and
  methods. Every slope is then truly 0.
}
\usage{
bml_placebo(fit, ..., out = NULL, force = FALSE, threads = NULL,
            progress = NULL, quiet = FALSE)
}
\arguments{
  \item{fit}{the result of \code{\link{bml}}. It needs coordinates, and may have neither instruments nor a spatial lag.}
  \item{\dots}{keys that replace those of the study's config, as in \code{replications = 200}.}
  \item{out, force, threads, progress, quiet}{as for \code{\link{bml_study}}.}
}
\value{
  A study, as from \code{\link{bml_study}}. Its data frame \code{placebo} has each method's false rejections and
  length for each slope, and a placebo p-value for the real estimate.
}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))[1:2000, ]
fit <- bml(log(price) ~ age, sales, c("east", "north"),
           methods = c("tuned/adaptive", "ols/classical"), codings = list(count = 10))
bml_placebo(fit, replications = 20)
}
