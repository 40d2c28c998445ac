\name{bml_study}
\alias{bml_study}
\alias{bml_simulate}
\alias{bml_replay}
\alias{bml_merge}
\alias{bml_table}
\alias{plot.bml_study}
\title{Monte Carlo studies}
\description{
  Measures the bias, rmse and coverage of the built-in methods and of your own, on the same data. Your functions run in
  this R session, while other threads do the built-in work. An error in one is a counted failure.
}
\usage{
bml_study(config = list(), ..., generate = NULL, estimators = NULL,
          truth = NULL, version = NULL, out = NULL, force = FALSE,
          shard = NULL, threads = NULL, progress = NULL, quiet = FALSE)
bml_simulate(config = list(), scenario = 1, replication = 1, ..., generate = NULL)
bml_replay(study, estimator, scenario = 1, replication = 1,
           generate = study$code$generate)
bml_merge(folders, out, force = FALSE, quiet = FALSE)
bml_table(study, measure = "coverage", term = NULL, mcse = FALSE)
\method{plot}{bml_study}(x, measure = "coverage", term = NULL, ...)
}
\arguments{
  \item{config}{a study's config, as a list or the path of a JSON file. \code{bml_simulate} also takes a study.}
  \item{\dots}{keys that replace the config's, as in \code{replications = 200}.}
  \item{generate}{a function of the scenario and a seed that makes the data in place of the design: the formula's
    columns, \code{east} and \code{north}. R's random numbers have been seeded already.}
  \item{estimators}{a named list of functions of a replication's data frame. Each returns a data frame with
    \code{term}, \code{estimate} and perhaps \code{se}, \code{lower} and \code{upper}, or with broom's names for those.
    It also gets any of these that it has as arguments: \code{graph} (a \code{listw}), \code{scenario},
    \code{replication} and \code{seed}.}
  \item{truth}{true values by term, or a function that gives them for a scenario. Without a generator, terms that are
    named as in the design need none.}
  \item{version}{a label for the state of your code. Work that was saved under another is refused.}
  \item{out}{the result folder. Each replication is saved there at once, so the study can be resumed and extended.}
  \item{force}{whether to discard the work that is saved there.}
  \item{shard}{\code{"I/N"} runs one part of the study into \code{out}.}
  \item{threads, progress, quiet}{as for \code{\link{bml}}.}
  \item{scenario, replication}{their numbers.}
  \item{study, x}{the result of \code{bml_study}.}
  \item{estimator}{a function, or the name of one of the study's.}
  \item{folders}{those of all the shards.}
  \item{measure}{such as \code{"bias"}, \code{"rmse"} or \code{"rejection"}.}
  \item{term}{by default the first slope.}
  \item{mcse}{whether to add the Monte Carlo standard errors.}
}
\value{
  \code{bml_study} and \code{bml_merge} give a list of class \code{bml_study}, with the data frames
  \code{performance}, \code{replications}, \code{scenarios}, \code{tests}, \code{consistency}, \code{correlations}
  and, with your code, \code{errors}. A shard gives \code{NULL}.

  \code{bml_simulate} gives one replication's data. \code{bml_replay} calls an estimator as in that replication, and
  returns its answer; an error is not caught. \code{bml_table} gives one measure as scenarios by methods, and
  \code{ggplot2::autoplot(study)} draws all methods side by side.
}
\examples{
config <- list(
  design = list(layout = list(type = "lattice", side = 20)),
  vary = list(design.errors.lambda = c(0, 0.6)),
  methods = "tuned/adaptive", replications = 20
)
if (requireNamespace("spatialreg", quietly = TRUE)) {
  gm_error <- function(data, graph) {
    table <- summary(spatialreg::GMerrorsar(y ~ x1, data, graph, se.lambda = FALSE))$Coef
    data.frame(term = rownames(table), estimate = table[, 1], se = table[, 2])
  }
  study <- bml_study(config, estimators = list(spatialreg = gm_error))
  print(study)
  plot(study, "rmse")
}
head(bml_simulate(config, scenario = 2, replication = 7))
}
