\name{bml-methods}
\alias{bml-methods}
\alias{coef.bml}
\alias{vcov.bml}
\alias{confint.bml}
\alias{summary.bml}
\alias{update.bml}
\alias{plot.bml}
\alias{impacts}
\alias{impacts.bml}
\title{Methods for a fit}
\description{
  These, and \code{print}, \code{nobs}, \code{formula}, \code{fitted}, \code{residuals},
  \code{weights} and \code{sigma}, work as for \code{lm}.
  \code{model.frame} gives the rows and columns in use, before any transformation.
  With broom or generics loaded, so do \code{tidy} and \code{glance}, which also take \code{method}, and \code{augment}.
}
\usage{
\method{coef}{bml}(object, method = NULL, parameters = FALSE, ...)
\method{vcov}{bml}(object, method = NULL, parameters = FALSE, ...)
\method{confint}{bml}(object, parm, level = object$details$level, method = NULL, ...)
\method{summary}{bml}(object, format = "text", ...)
\method{update}{bml}(object, formula., ..., evaluate = TRUE)
\method{plot}{bml}(x, which = c("intervals", "resampling", "residuals"), terms = NULL, ...)
impacts(obj, ...)
\method{impacts}{bml}(obj, method = NULL, ...)
}
\arguments{
  \item{object, x, obj}{the result of \code{\link{bml}}.}
  \item{method}{one of the fit's methods, or an estimator such as \code{"tuned"}. By default the headline.}
  \item{parameters}{whether to add the terms that are no coefficients, such as \code{sigma2} and \code{psi}.}
  \item{parm, terms}{the names of terms.}
  \item{level}{the intervals are no multiples of the standard errors, so another level than the fit's repeats it.}
  \item{format}{\code{"text"}, \code{"markdown"}, \code{"latex"} or \code{"html"}.}
  \item{formula.}{a change to the formula. Each part between bars is changed by itself, and \code{| 1} removes the
    absorbed effects.}
  \item{evaluate}{if false, the call is returned.}
  \item{which}{each method's interval, the estimates over the codings, or a map of the residuals.}
  \item{\dots}{for \code{update}, the arguments to change.}
}
\value{
  \code{impacts} gives a data frame of direct, indirect and total impacts, or of a discrete family's marginal effects.
  Fitted values and residuals are those of the headline.
}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))
fit <- bml(log(price) ~ age + log(TLA), sales, c("east", "north"), subset = syear == 1998)
confint(fit)
coef(fit, method = "tuned")
plot(fit)
impacts(update(fit, . ~ . + baths, spatial_lag = TRUE))
}
