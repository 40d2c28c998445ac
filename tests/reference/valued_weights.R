# Writes valued_weights.json: spdep's and spatialreg's figures for Columbus under a W that is directed, valued, or both.
# usage, in this folder: Rscript valued_weights.R
city <- read.csv("../../configs/data/columbus.csv")
places <- cbind(city$X, city$Y)
nearest <- spdep::knn2nb(spdep::knearneigh(places, 4))
model <- CRIME ~ INC + HOVAL

figures <- function(directed, values) {
  links <- if (directed) nearest else spdep::make.sym.nb(nearest)
  entries <- if (values == "inverse_distance") lapply(spdep::nbdists(links, places), function(d) 1 / d)
  weights <- spdep::nb2listw(links, entries)
  errors <- spatialreg::errorsarlm(model, city, weights, control = list(tol.opt = 1e-12))
  lagged <- spatialreg::lagsarlm(model, city, weights, control = list(tol.opt = 1e-12))
  impacts <- spatialreg::impacts(lagged, listw = weights)
  tests <- spdep::lm.LMtests(lm(model, city), weights, test = "all")
  list(
    neighbors = list(k = 4, directed = directed, values = values),
    sem_ml = as.list(coef(errors)), sem_gmm = as.list(coef(spatialreg::GMerrorsar(model, city, weights))),
    sar_ml = as.list(coef(lagged)), sar_ml_se = as.list(c(lagged$rest.se, rho = lagged$rho.se[[1]])),
    sar_2sls_rho = coef(spatialreg::stsls(model, city, weights))[[1]],
    direct_of_inc = impacts$direct[[1]], total_of_inc = impacts$total[[1]],
    slope_of_lag = coef(lm(city$CRIME ~ spdep::lag.listw(weights, city$INC)))[[2]],
    moran_p = spdep::lm.morantest(lm(model, city), weights)$p.value[[1]], sarma = tests$SARMA$statistic[[1]]
  )
}

cases <- list(figures(TRUE, "binary"), figures(FALSE, "inverse_distance"), figures(TRUE, "inverse_distance"))
jsonlite::write_json(cases, "valued_weights.json", auto_unbox = TRUE, digits = I(11), pretty = TRUE)
