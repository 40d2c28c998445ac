# The methods of tidy, glance and augment. NAMESPACE registers them once their generics are loaded.

# nolint start: object_name_linter. These are broom's names.
tidy_fit <- function(x, conf.int = FALSE, conf.level = x$details$level, method = NULL, parameters = FALSE, ...) {
  # nolint end
  rows <- term_rows(if (isTRUE(conf.int)) at_level(x, conf.level) else x, chosen_method(x, method), parameters)
  columns <- c(term = "term", estimate = "estimate", std.error = "se", statistic = "statistic", p.value = "p_value")
  if (isTRUE(conf.int)) columns <- c(columns, conf.low = "lower", conf.high = "upper")
  list2DF(stats::setNames(as.list(rows[columns]), names(columns)))
}

glance_fit <- function(x, method = NULL, ...) {
  all <- coef(x, method, parameters = TRUE)
  statistics <- x$details$fit_statistics
  list2DF(without_null(c(
    list(r.squared = statistics[["r_squared"]], r2.within = statistics$within_r_squared),
    as.list(all[!names(all) %in% names(x$coefficients)]),
    list(nobs = nobs(x), codings = x$details$counts$codings_ok, method = chosen_method(x, method))
  )))
}

augment_fit <- function(x, data = NULL, newdata = NULL, ...) {
  if (!is.null(newdata)) {
    rows <- prediction_table(x, newdata, ...)
    newdata[c(".fitted", ".lower", ".upper")] <- rows[c("prediction", "lower", "upper")]
    return(newdata)
  }
  if (is.null(x$frame)) {
    return(data.frame(id = x$rows$id, .fitted = unname(fitted(x)), .resid = unname(residuals(x))))
  }
  rows <- length(x$frame$row_names)
  if (!is.null(data) && NROW(data) != rows) refuse("data must be the fit's own, with its ", rows, " rows.")
  columns <- x$stored$loans$tables$data
  all <- data %||% structure(list2DF(columns[names(columns) != subset_name]), row.names = x$frame$row_names)
  all[c(".fitted", ".resid")] <- x$rows[match(seq_len(rows), x$frame$rows), c("fitted", "residual")]
  if (is.null(data)) all[sort(x$frame$rows), , drop = FALSE] else all
}
