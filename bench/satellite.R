# Predicts the held-out cells of the satellite grid, or scores bml's predictions of them. A peer prints its seconds,
# library loading not counted, and then the rmse, the percent covered and the interval score.
# usage: Rscript satellite.R bam|brisc|bml, beside fitted.csv, held.csv and for bml predicted.csv.

by_bam <- function(fitted, held) {
  fit <- mgcv::bam(temp ~ s(lon, lat, k = 500), data = fitted, discrete = TRUE, nthreads = 1)
  found <- stats::predict(fit, held, se.fit = TRUE)
  half_width <- stats::qnorm(0.975) * sqrt(found$se.fit^2 + fit$sig2)
  data.frame(prediction = found$fit, lower = found$fit - half_width, upper = found$fit + half_width)
}

by_brisc <- function(fitted, held) {
  places <- function(rows) cbind(rows$lon * cos(mean(fitted$lat) * pi / 180), rows$lat)
  predictors <- function(rows) cbind(1, rows$lon, rows$lat)
  # With the default of 15 neighbors, and with 10, it runs out of 16 GB of memory.
  fit <- BRISC::BRISC_estimation(
    places(fitted), fitted$temp, predictors(fitted),
    n.neighbors = 5, n_omp = 1, verbose = FALSE
  )
  found <- BRISC::BRISC_prediction(fit, places(held), predictors(held), n_omp = 1, verbose = FALSE)
  data.frame(prediction = found$prediction, lower = found$prediction.ci[, 1], upper = found$prediction.ci[, 2])
}

tool <- commandArgs(TRUE)[1]
if (tool != "bml") invisible(loadNamespace(c(bam = "mgcv", brisc = "BRISC")[[tool]]))
start <- Sys.time()
held <- utils::read.csv("held.csv")
found <- switch(tool,
  bam = by_bam(utils::read.csv("fitted.csv"), held),
  brisc = by_brisc(utils::read.csv("fitted.csv"), held),
  bml = utils::read.csv("predicted.csv")
)
if (tool != "bml") cat(as.numeric(Sys.time() - start, units = "secs"), "")
misses <- pmax(found$lower - held$temp, 0) + pmax(held$temp - found$upper, 0)
rmse <- sqrt(mean((found$prediction - held$temp)^2))
cat(rmse, 100 * mean(misses == 0), mean(found$upper - found$lower + 40 * misses), "\n")
