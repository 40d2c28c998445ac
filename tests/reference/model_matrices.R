# Writes model_matrices.csv and model_matrices.json: R's model matrices, which bml's formulas must reproduce.
# usage, in this folder: Rscript model_matrices.R
library(splines)
year <- function(x) as.POSIXlt(x)$year + 1900
month <- function(x) as.POSIXlt(x)$mon + 1
quarter <- function(x) as.POSIXlt(x)$mon %/% 3 + 1
set.seed(1)
n <- 24
data <- data.frame(
  y = round(runif(n, 1, 9), 2), a = round(runif(n, 1, 5), 2), b = round(rnorm(n), 2),
  g = rep(c("stone", "brick", "wood"), 8), h = rep(c("low", "high"), each = 12),
  year = rep(c(2010, 9, 100000, 2.5), each = 2, times = 3), new = rep(c(TRUE, FALSE, FALSE, TRUE), 6),
  `floor area` = round(runif(n, 50, 90)), check.names = FALSE
)
data$sold <- format(as.Date("2014-05-02") + round(runif(n, 0, 400)))
write.csv(data, "model_matrices.csv", row.names = FALSE)
formulas <- c(
  "y ~ a + b", "log(y) ~ 0 + a + sqrt(a) + exp(b)", "y ~ a * b - 1", "y ~ g + factor(year)", "y ~ a * g",
  "y ~ g:h", "y ~ g * h", "y ~ 0 + g + h", "y ~ a:g", "y ~ b:a + a + g:a", "y ~ -1 + a + g:b + h", "y ~ g / a",
  "y ~ (a + b + h)^2", "y ~ a * b * h - a:b:h - b", "y ~ I(a^2) + I(a*b) + I(a/(b+10)) + I(-b) + log(a+1e5)",
  "y ~ `floor area` + log(`floor area`)", "y ~ I(a>3) + new + I(g=='wood'&b<0.50)", "y ~ . - year - g - sold",
  "y ~ 1", "y ~ poly(a, 3) + poly(b, 2, raw = TRUE)", "y ~ poly(a, degree = 2) * h", "y ~ poly(a, 1) + ns(b, 1)",
  "y ~ ns(log(a), 4) + bs(b, df = 5)", "y ~ ns(a, knots = c(2, 3), Boundary.knots = c(1.5, 4.5))",
  "y ~ 0 + bs(a, knots = quantile(a, c(0.3, 0.6)), degree = 2, intercept = TRUE)", "y ~ bs(a, degree = 1, df = 3):b",
  "scale(y) ~ scale(a) + scale(b, center = FALSE) + scale(year, scale = FALSE)",
  "y ~ cut(a, 3) + cut(b, c(-Inf, 0, 0.5, Inf), right = FALSE)", "y ~ cut(a, quantile(a), include.lowest = TRUE)",
  "y ~ cut(a, seq(1, 5, by = 2), labels = c('few', 'many')) + cut(b, 4, labels = FALSE)",
  "y ~ ifelse(b > 0, log(b + 3), a) + ifelse(new, 'new', 'old')",
  "y ~ relevel(factor(g), 'wood') + relevel(factor(year), ref = '9')",
  "y ~ factor(g, levels = c('wood', 'stone', 'brick')) + factor(new, labels = c('no', 'yes'))",
  "y ~ as.numeric(new) + as.numeric(factor(g)) + as.numeric(a > 3)",
  "y ~ floor(b) + ceiling(a) + round(year) + round(b, 1) + round(`floor area`, -1)",
  "y ~ pmin(a, 3) + pmax(a, b + 3, 2) + asinh(b) + sin(a) + cos(b) + log(a, 2)",
  "y ~ sin(2 * pi * month(sold) / 12) + cut(a, c(0, 3, Inf))",
  "y ~ I(b %% 0.75) + I(-year %/% 4) + I(2 * `floor area` %% 7)",
  "y ~ as.Date(sold) + year(sold) + month(sold) + factor(quarter(as.Date(sold)))",
  "I(y/a) ~ (a + b):(g + h) + I(year %in% c(9, 2010))"
)
quoted <- function(text) paste0('"', gsub('"', '\\\\"', text), '"')
numbers <- function(values) paste0("[", paste(sprintf("%.15g", values), collapse = ","), "]")
entries <- sapply(formulas, function(text) {
  frame <- model.frame(as.formula(text), data)
  x <- model.matrix(as.formula(text), data)
  columns <- paste0("  ", quoted(colnames(x)), ": ", apply(x, 2, numbers), collapse = ",\n")
  paste0(quoted(text), ': {"response": ', numbers(model.response(frame)), ', "columns": {\n', columns, "}}")
})
writeLines(paste0("{\n", paste(entries, collapse = ",\n"), "\n}"), "model_matrices.json")
