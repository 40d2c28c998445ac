# The methods of tidy, glance and augment. NAMESPACE registers them once their generics are loaded.

# modelsummary passes these, which are about its table, to any model.
table_arguments <- c("coef_rename", "gof_map", "gof_function", "metrics", "shape", "draw", "vcov_type")

# nolint start: object_name_linter. These are broom's names.
tidy_fit <- function(x, conf.int = FALSE, conf.level = x$details$level, method = NULL, parameters = FALSE,
                     exponentiate = FALSE, ...) {
  # nolint end
  refuse_extras("tidy", idle = table_arguments)
  rows <- term_rows(if (isTRUE(conf.int)) at_level(x, conf.level) else x, chosen_method(x, method), parameters)
  on_scale <- c("estimate", "lower", "upper")
  is_coefficient <- rows$term %in% names(x$coefficients)
  if (isTRUE(exponentiate)) rows[is_coefficient, on_scale] <- exp(rows[is_coefficient, on_scale])
  columns <- c(term = "term", estimate = "estimate", std.error = "se", statistic = "statistic", p.value = "p_value")
  if (isTRUE(conf.int)) columns <- c(columns, conf.low = "lower", conf.high = "upper")
  list2DF(stats::setNames(as.list(rows[columns]), names(columns)))
}

glance_fit <- function(x, method = NULL, ...) {
  refuse_extras("glance", idle = table_arguments)
  all <- coef(x, method, parameters = TRUE)
  statistics <- x$details$fit_statistics
  list2DF(without_null(c(
    list(r.squared = statistics[["r_squared"]], r2.within = statistics$within_r_squared),
    as.list(all[!names(all) %in% names(x$coefficients)]),
    list(nobs = nobs(x), codings = x$details$counts$codings_ok, method = chosen_method(x, method))
  )))
}

# modelsummary takes these in place of glance()'s, and beside them. It names absorbed effects as it does fixest's.
glance_custom_fit <- function(x, ...) {
  all <- coef(x, parameters = TRUE)
  rows <- lapply(all[!names(all) %in% names(x$coefficients)], function(value) format(signif(value, 3)))
  rows[sprintf("FE: %s", unlist(x$details$absorbed))] <- "X"
  if (!is.null(x$details$clusters)) rows$clusters <- toString(names(x$details$clusters))
  rows$border <- x$details[["border"]]$column
  list2DF(rows)
}

# Where each row stood in the fit's data: by its name, or else by its position.
rows_of_own_data <- function(fit, data) {
  own <- fit$stored$loans$tables$data
  given <- Filter(function(column) is.numeric(column), as.list(data)[intersect(names(data), names(own))])
  is_same <- function(rows) {
    all(vapply(names(given), function(name) all(as.vector(own[[name]][rows]) == given[[name]], na.rm = TRUE), TRUE))
  }
  named <- match(rownames(data), fit$frame$row_names)
  if (!anyNA(named) && is_same(named)) return(named)
  if (nrow(data) == length(fit$frame$row_names) && is_same(seq_len(nrow(data)))) return(seq_len(nrow(data)))
  refuse("data must hold the fit's own rows, with their names or in their order. Give other rows as newdata.")
}

augment_fit <- function(x, data = NULL, newdata = NULL, method = NULL, coordinates = NULL, weights = NULL, ...) {
  refuse_extras("augment")
  if (!is.null(newdata)) {
    if (!is.null(data)) refuse("augment() takes the fit's own rows as data, or others as newdata. Give one.")
    rows <- prediction_table(x, newdata, method, coordinates, weights)
    newdata[c(".fitted", ".lower", ".upper")] <- rows[c("prediction", "lower", "upper")]
    return(newdata)
  }
  if (length(c(coordinates, weights)) > 0) refuse("coordinates and weights are those of new rows. Give newdata.")
  values <- data.frame(.fitted = unname(fitted(x, method = method)), .resid = unname(residuals(x, method = method)))
  if (is.null(x$frame) && !is.null(data)) refuse("only a fit to a data frame knows its rows. Give these as newdata.")
  if (is.null(x$frame)) return(cbind(id = x$rows$id, values))
  rows <- if (is.null(data)) shown_rows(x, excludes = FALSE) else rows_of_own_data(x, data)
  all <- data %||% model.frame(x)
  all[names(values)] <- values[match(rows, shown_rows(x)), ]
  all
}
