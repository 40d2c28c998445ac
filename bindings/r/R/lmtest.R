# lmtest would rebuild tests and limits from the standard errors, and the fit's own need not follow from those.
# NAMESPACE registers these methods once lmtest is loaded.

# nolint start: object_name_linter. These are lmtest's names.
coeftest_fit <- function(x, vcov. = NULL, df = NULL, ..., save = FALSE) {
  if (is.null(vcov.)) refuse_extras("coeftest")
  tests <- NextMethod()
  if (is.null(vcov.) && is.null(df)) tests[, 3:4] <- as.matrix(term_rows(x, NULL)[c("statistic", "p_value")])
  tests
}

coefci_fit <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  if (is.null(vcov.)) refuse_extras("coefci")
  if (!is.null(vcov.) || !is.null(df)) return(NextMethod())
  confint(x, parm %||% names(x$coefficients), level)
}
# nolint end
