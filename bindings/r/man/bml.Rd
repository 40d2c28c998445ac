\name{bml}
\alias{bml}
\alias{bml-package}
\title{Regression with spatially correlated errors}
\description{
  Fits Arbia's bivariate marginal likelihood, which uses well-separated pairs of neighbors (a \emph{coding}) and needs
  no n by n matrix. It draws many codings, averages their fits, and gives intervals that allow for spatial dependence.
}
\usage{
bml(formula, data = NULL, coordinates = NULL, subset, weights,
    na.action = getOption("na.action"), ..., id = NULL, geographic = NULL,
    panel = NULL, cluster = NULL, family = NULL, df = NULL,
    spatial_lag = NULL, border = NULL, neighbors = NULL, codings = NULL,
    inference = NULL, methods = NULL, combinations = NULL, hypotheses = NULL,
    export = NULL, seed = NULL, out = NULL, threads = NULL, progress = NULL,
    quiet = FALSE)
}
\arguments{
  \item{formula}{as for \code{\link{lm}}. \code{y ~ x | zone} absorbs effects, \code{y ~ x | price ~ cost} instruments
    \code{price}, and \code{lag(x)} is the mean of \code{x} over a row's neighbors. As in fixest,
    \code{i(year, treated, ref = 2000)} is an event study, \code{zone[x]} after the bar absorbs slopes, and
    \code{l(x, 1)}, \code{f(x, 1)} and \code{d(x)} are a panel's lags, leads and differences.}
  \item{data}{a data frame, an \code{sf} object, or the path of a file.}
  \item{coordinates}{the names of two columns, east and north, or a matrix. An \code{sf} object needs none.}
  \item{subset, weights}{as for \code{lm}. Weights must be above 0, and may be a formula, as in \code{~pop}.}
  \item{na.action}{\code{na.omit}, \code{na.exclude} or \code{na.fail}. Dropped rows are counted in a warning.}
  \item{\dots}{other keys of a config's \code{data}, such as \code{filter} or \code{geometry}.}
  \item{id}{a column that names the rows. With it, their order does not matter.}
  \item{geographic}{whether the coordinates are longitude and latitude.}
  \item{panel}{such as \code{~state + year} or \code{c(unit = "state", time = "year")}.}
  \item{cluster}{one or two columns, as in \code{~state}. The headline's intervals are then at least as wide as the
    jackknife over each, and the method \code{ols/cluster} has fixest's clustered errors.}
  \item{family}{\code{"gaussian"}, \code{"student_t"}, \code{"probit"}, \code{"logit"} or \code{"poisson"}, or the
    family object of \code{\link{glm}} for one of them.}
  \item{df}{for \code{"student_t"}: the degrees of freedom, if they are not to be estimated.}
  \item{spatial_lag}{whether to add the lag of the response, as the term \code{rho}.}
  \item{border}{a column of regions, as in \code{~state}. Only neighbors in different regions are then compared, by
    their differences, and the intervals allow for a shock to each region.}
  \item{neighbors}{settings such as \code{list(k = 8)} or \code{list(type = "queen")}; spdep's \code{nb} or
    \code{listw}; a matrix; or a path. By default the 6 nearest. Only the links count, and they are made symmetric. To
    take W as it is, give \code{list(file = listw, values = "file", directed = TRUE)}.}
  \item{codings}{such as \code{list(count = 500)}.}
  \item{inference}{such as \code{list(level = 0.9)}.}
  \item{methods}{estimators with intervals, such as \code{c("tuned/adaptive", "ols/adaptive")}.}
  \item{combinations}{named functions of the terms, such as \code{c(ratio = "age / baths")}.}
  \item{hypotheses}{named joint tests, such as \code{list(size = c("baths", "beds"))}.}
  \item{export}{optional tables, such as \code{list(effects = TRUE)}.}
  \item{seed}{the seed of the codings, by default 1. R's own random numbers are not used.}
  \item{out}{a folder to save the results in.}
  \item{threads}{the most to use, by default all that the container allows. Their number changes no result.}
  \item{progress}{whether to show a bar, or a function of the stage, the work done and the total.}
  \item{quiet}{whether to leave out messages and the bar.}
}
\details{
  The settings are the keys of the program's configs, and have their defaults. The manual in the source's folder
  \file{docs} describes them all.

  Unlike \code{lm}, this refuses aliased terms outside interactions, \code{x^2} outside \code{I()}, and values such as \code{log(-1)}, since
  each would silently change the model or the sample. It also refuses the words of other packages' formulas, such as
  \code{(1 | g)} and \code{lag(x, 1)}.

  Errors about the input have the class \code{bml_input_error}. Warnings have the class \code{bml_warning}, a
  \code{code}, and a class for that, such as \code{bml_missing_values}.
}
\value{
  An object of class \code{bml}, for which see \link{bml-methods}. It is a list with the data frames \code{estimates}
  (every term of every method), \code{codings}, \code{coding_tests}, \code{rows} and \code{warnings}, and any
  \code{impacts}, \code{combinations}, \code{hypotheses}, \code{first_stage}, \code{conley},
  \code{scales}, \code{cells}, \code{effects} and \code{pairs}. \code{details} has the tests and diagnostics.
}
\references{
  G. Arbia, A bivariate marginal likelihood specification of spatial econometric modeling of very large datasets.
}
\seealso{\code{\link{predict.bml}}, \code{\link{bml_study}}, \code{vignette("bml")}. The example data's credits are in
  \code{system.file("extdata", "README.md", package = "bml")}.}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))
fit <- bml(log(price) ~ age + log(TLA) | syear, sales, c("east", "north"),
           codings = list(count = 200))
summary(fit)
}
