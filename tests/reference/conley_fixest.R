# Writes conley_fixest.json: fixest's Conley errors for every tenth Lucas County sale, moved to degrees.
# usage, in this folder: Rscript conley_fixest.R
sales <- read.csv("../../configs/data/lucas.csv")
sales <- sales[sales$id %% 10 == 0, ]
sales$lon <- sales$east / 80000 - 90
sales$lat <- sales$north / 100000 + 40

errors <- function(formula, cutoff) {
  conley <- fixest::vcov_conley(lat = "lat", lon = "lon", cutoff = cutoff, distance = "spherical", vcov_fix = FALSE)
  fit <- fixest::feols(as.formula(formula), sales, vcov = conley)
  list(formula = formula, cutoff = cutoff, se = as.list(fixest::se(fit)))
}
cases <- list(
  errors("log(price) ~ age + log(TLA)", 0.5), errors("log(price) ~ age + log(TLA)", 5),
  errors("log(price) ~ age + log(TLA) | syear", 2)
)
jsonlite::write_json(cases, "conley_fixest.json", auto_unbox = TRUE, digits = I(13), pretty = TRUE)
