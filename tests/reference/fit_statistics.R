# Writes fit_statistics.json: lm's, sandwich's and spdep's figures for Columbus, which bml must reproduce.
# usage, in this folder: Rscript fit_statistics.R
city <- read.csv("../../configs/data/columbus.csv")
contiguity <- spdep::read.gal("../../configs/data/columbus.gal", override.id = TRUE)

figures <- function(formula, neighbors) {
  fit <- lm(formula, city)
  weights <- spdep::nb2listw(neighbors, zero.policy = TRUE)
  moran <- spdep::lm.morantest(fit, weights, zero.policy = TRUE)
  tests <- lapply(
    spdep::lm.LMtests(fit, weights, zero.policy = TRUE, test = "all"),
    function(test) list(statistic = test$statistic[[1]], p_value = test$p.value[[1]])
  )
  list(
    r_squared = summary(fit)$r.squared, loglik = logLik(fit)[[1]], aic = AIC(fit),
    robust_se = as.list(sqrt(diag(sandwich::vcovHC(fit, "HC1")))),
    moran = list(
      statistic = moran$estimate[[1]], p_value = moran$p.value[[1]],
      expectation = moran$estimate[[2]], variance = moran$estimate[[3]]
    ),
    lm_error = tests$LMerr, lm_lag = tests$LMlag, robust_lm_error = tests$RLMerr, robust_lm_lag = tests$RLMlag,
    sarma = tests$SARMA
  )
}

city$group <- city$POLYID %% 5
absorbed <- figures(CRIME ~ INC + HOVAL + factor(group), contiguity)
absorbed$within_r_squared <-
  1 - deviance(lm(CRIME ~ INC + HOVAL + factor(group), city)) / deviance(lm(CRIME ~ factor(group), city))
cases <- list(
  plain = figures(CRIME ~ INC + HOVAL, contiguity),
  no_intercept = figures(CRIME ~ 0 + INC + HOVAL, contiguity),
  islands = figures(CRIME ~ INC + HOVAL, spdep::dnearneigh(cbind(city$X, city$Y), 0, 2.5)),
  absorbed = absorbed
)
cases$plain$sem_aic <- AIC(spatialreg::errorsarlm(CRIME ~ INC + HOVAL, city, spdep::nb2listw(contiguity)))
jsonlite::write_json(cases, "fit_statistics.json", auto_unbox = TRUE, digits = I(13), pretty = TRUE)
