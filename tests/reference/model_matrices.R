# Writes model_matrices.csv and model_matrices.json: R's model matrices, which bml's formulas must reproduce.
# usage, in this folder: Rscript model_matrices.R
set.seed(1)
n <- 24
data <- data.frame(
  y = round(runif(n, 1, 9), 2), a = round(runif(n, 1, 5), 2), b = round(rnorm(n), 2),
  g = rep(c("stone", "brick", "wood"), 8), h = rep(c("low", "high"), each = 12),
  year = rep(c(2010, 9, 100000, 2.5), each = 2, times = 3), new = rep(c(TRUE, FALSE, FALSE, TRUE), 6),
  `floor area` = round(runif(n, 50, 90)), check.names = FALSE
)
write.csv(data, "model_matrices.csv", row.names = FALSE)
formulas <- c(
  "y ~ a + b", "log(y) ~ 0 + a + sqrt(a) + exp(b)", "y ~ a * b - 1", "y ~ g + factor(year)", "y ~ a * g",
  "y ~ g:h", "y ~ g * h", "y ~ 0 + g + h", "y ~ a:g", "y ~ b:a + a + g:a", "y ~ -1 + a + g:b + h", "y ~ g / a",
  "y ~ (a + b + h)^2", "y ~ a * b * h - a:b:h - b", "y ~ I(a^2) + I(a*b) + I(a/(b+10)) + I(-b) + log(a+1e5)",
  "y ~ `floor area` + log(`floor area`)", "y ~ I(a>3) + new + I(g=='wood'&b<0.50)", "y ~ . - year - g", "y ~ 1",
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
