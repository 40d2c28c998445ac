\name{bml-methods}
\alias{bml-methods}
\alias{coef.bml}
\alias{vcov.bml}
\alias{df.residual.bml}
\alias{confint.bml}
\alias{summary.bml}
\alias{update.bml}
\alias{plot.bml}
\alias{anova.bml}
\alias{logLik.bml}
\alias{impacts}
\alias{impacts.bml}
\title{Methods for a fit}
\description{
  These, and \code{print}, \code{nobs}, \code{formula}, \code{fitted}, \code{residuals},
  \code{weights}, \code{sigma}, \code{terms} and \code{model.matrix}, work as for \code{lm}.
  \code{model.frame} gives the rows and columns in use, before any transformation.
  With broom or generics loaded, so do \code{tidy} and \code{glance}, which also take \code{method}, and \code{augment}.
  So do \code{car::Anova}, and sandwich's \code{estfun}, \code{vcovHC} and \code{vcovCL}, for the headline's estimator.
  \code{ggplot2::autoplot(fit, name)} gives any chart of \code{\link{bml_report}}, by the start of its name.
}
\usage{
\method{coef}{bml}(object, method = NULL, parameters = FALSE, ...)
\method{vcov}{bml}(object, method = NULL, parameters = FALSE, ...)
\method{df.residual}{bml}(object, method = NULL, ...)
\method{confint}{bml}(object, parm, level = object$details$level, method = NULL, ...)
\method{summary}{bml}(object, format = "text", ...)
\method{update}{bml}(object, formula., ..., evaluate = TRUE)
\method{plot}{bml}(x, which = c("intervals", "events", "scales", "resampling",
     "residuals", "predictions"), terms = NULL, ...)
\method{anova}{bml}(object, ..., method = NULL, test = "F")
\method{logLik}{bml}(object, method = NULL, ...)
impacts(obj, ...)
\method{impacts}{bml}(obj, method = NULL, ...)
}
\arguments{
  \item{object, x, obj}{the result of \code{\link{bml}}.}
  \item{method}{one of the fit's methods, or an estimator such as \code{"besag"}. By default the headline.}
  \item{parameters}{whether to add the terms that are no coefficients, such as \code{sigma2} and \code{psi}.
    Where \code{tuned} is the headline, those two are of the Besag average beside it.}
  \item{parm, terms}{the names of terms.}
  \item{level}{another level than the fit's repeats it, and so needs its data.}
  \item{format}{\code{"text"}, \code{"markdown"}, \code{"latex"} or \code{"html"}.}
  \item{formula.}{a change to the formula. Each part between bars is changed by itself, and \code{| 1} removes the
    absorbed effects.}
  \item{evaluate}{if false, the call is returned.}
  \item{which}{each method's interval, the event studies, the slopes by scale,
    the estimates over the codings, a map of the residuals, or maps of the
    predictions for \code{newdata} and of their widths.}
  \item{test}{only \code{"F"}.}
  \item{\dots}{for \code{anova}, a nested fit, or hypotheses as in \code{size = c("baths", "beds = 0.1")}, either of which
    repeats the fit, and by default each term is tested; for \code{update}, the arguments to change; for a map of predictions, \code{newdata} and the
    settings of \code{\link{predict.bml}}. The other methods stop at an argument that they do not use.}
}
\value{
  \code{impacts} gives a data frame of direct, indirect and total impacts, or of a discrete family's marginal effects.
  \code{confint}, \code{lmtest::coeftest} and \code{lmtest::coefci} give the fit's own limits and p-values. A limit may be
  infinite. With instruments or the lag they do not follow from \code{vcov}, so the tests of
  \code{car::linearHypothesis} are then not the fit's.
  \code{logLik} is that of least squares or the GLM where the estimator has none.
  Fitted values and residuals are those of the headline.
}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))
fit <- bml(log(price) ~ age + log(TLA), sales, c("east", "north"), subset = syear == 1998)
confint(fit)
coef(fit, method = "besag")
plot(fit)
impacts(update(fit, . ~ . + baths, spatial_lag = TRUE))
}
