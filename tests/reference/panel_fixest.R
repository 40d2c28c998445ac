# Writes panel_fixest.json: fixest's estimates, clustered errors and Wald tests on the panel of states.
# usage, in this folder: Rscript panel_fixest.R
states <- read.csv("../../configs/data/produc.csv")

case <- function(formula, clusters, filter = NULL, weights = NULL, family = "gaussian") {
  arguments <- list(
    as.formula(formula), states,
    cluster = reformulate(clusters), panel.id = ~ state + year, fixef.tol = 1e-11, notes = FALSE
  )
  if (!is.null(filter)) arguments$subset <- reformulate(filter)
  if (!is.null(weights)) arguments$weights <- reformulate(weights)
  fit <- if (family == "gaussian") {
    do.call(fixest::feols, arguments)
  } else {
    link <- if (family == "poisson") poisson() else binomial(family)
    do.call(fixest::feglm, c(arguments, list(family = link, glm.tol = 1e-12, glm.iter = 100)))
  }
  table <- fixest::coeftable(fit)
  terms <- sub("^fit_", "", rownames(table))
  Filter(Negate(is.null), list(
    formula = formula, clusters = I(clusters), filter = filter, weights = weights, family = family, rows = nobs(fit),
    terms = I(terms), estimate = I(table[, 1]), se = I(table[, 2]), p_value = I(table[, 4]),
    joint_statistic = fixest::wald(fit, "^[^(]", print = FALSE)$stat
  ))
}
both <- c("state", "year")
cases <- list(
  case("log(gsp) ~ log(pcap) + unemp", "division"),
  case("log(gsp) ~ log(pcap) + unemp", both),
  case("log(gsp) ~ log(pcap) + unemp | state + year", "state"),
  case("log(gsp) ~ log(pcap) + unemp | state + year", "division"),
  case("log(gsp) ~ log(pcap) + unemp | state + year", both),
  case("log(gsp) ~ log(pcap) + unemp | state + division^year", "state"),
  case("log(gsp) ~ log(pcap) + unemp | state + year", "state", weights = "emp"),
  case("log(gsp) ~ log(pcap) + unemp | state + year", "state", filter = "unemp > 8"),
  case("log(gsp) ~ unemp + i(division)", "state"),
  case("log(gsp) ~ i(division, unemp, ref = c(1, 9)) | year", "state"),
  case("log(gsp) ~ i(year, I(division > 5), ref = 1977) | state + year", "state"),
  case("log(gsp) ~ i(year, unemp, keep = 1980:1983) | state + year", both),
  case("log(gsp) ~ log(emp) + unemp | state[year] + year", "state"),
  case("log(gsp) ~ log(emp) | state[unemp]", "year"),
  case("log(gsp) ~ log(emp) | state[year, unemp] + year", "division", weights = "emp"),
  case("log(gsp) ~ log(emp) | state + division[[unemp]]", "state"),
  case("log(gsp) ~ l(unemp, 1) + f(unemp, 2) | state + year", "state"),
  case("log(gsp) ~ l(log(pcap), 0:2) | state[year]", both),
  case("d(log(gsp)) ~ d(unemp) | year", "state"),
  case("log(gsp) ~ unemp | state + year | log(emp) ~ log(pc) + log(pcap)", "state"),
  case("gsp ~ log(emp) + unemp", "state", family = "poisson"),
  case("unemp > 6 ~ log(emp) + log(pc)", both, family = "logit")
)
lines <- vapply(cases, jsonlite::toJSON, "", auto_unbox = TRUE, digits = I(10))
writeLines(c("[", paste0(lines, c(rep(",", length(lines) - 1), "")), "]"), "panel_fixest.json")
