# The usual methods of a fitted model.

methods_in <- function(table) paste0(table$estimator, "/", table$interval)

estimator_of <- function(method) sub("/.*", "", method)

selection <- function(fit, method) call_library("select", earlier = earlier_of(fit), method = method)

chosen_method <- function(fit, method) {
  if (is.null(method) || identical(method, fit$method)) fit$method else selection(fit, method)$method
}

rows_of_method <- function(fit, table, method) {
  rows <- table[methods_in(table) == chosen_method(fit, method), ]
  structure(rows, row.names = seq_len(nrow(rows)))
}

term_rows <- function(fit, method, parameters = FALSE) {
  rows <- rows_of_method(fit, fit$estimates, method)
  is_coefficient <- rows$term %in% names(fit$coefficients)
  if (!parameters) return(rows[is_coefficient, ])
  companion <- selection(fit, method)$companion
  if (companion == "") return(rows)
  beside <- rows_of_method(fit, fit$estimates, companion)
  rows <- rbind(rows[is_coefficient, ], beside[!beside$term %in% rows$term, ], rows[!is_coefficient, ])
  structure(rows, row.names = seq_len(nrow(rows)))
}

# `purpose` says what this is for.
fit_again <- function(fit, overrides, purpose) {
  response <- tryCatch(
    call_library(
      "fit",
      config = fit$stored$config, overrides = c("export.residuals=false", overrides), loans = fit$stored$loans,
      warns = FALSE
    ),
    bml_input_error = function(error) refuse(purpose, " repeats the fit, which failed: ", conditionMessage(error))
  )
  again <- new_fit(response, no_loans)
  if (!isTRUE(all.equal(coef(again, fit$method), coef(fit)))) {
    refuse("the data has changed since the fit, and ", purpose, " needs it. Fit it again.")
  }
  again
}

# The limits at one level do not give those at another.
at_level <- function(fit, level) {
  if (is.null(level) || abs(level - fit$details$level) < 1e-12) return(fit)
  fit_again(fit, paste0("inference.level=", json_of(level)), "another level")
}

# Aliased terms are not among them, so `complete` makes no difference.
coef.bml <- function(object, method = NULL, parameters = FALSE, ...) {
  refuse_extras("coef", idle = "complete")
  rows <- term_rows(object, method, parameters)
  stats::setNames(rows$estimate, rows$term)
}

vcov.bml <- function(object, method = NULL, parameters = FALSE, ...) {
  refuse_extras("vcov", idle = "complete")
  rows <- term_rows(object, method, parameters)
  covariance <- matrix(NA_real_, nrow(rows), nrow(rows), dimnames = list(rows$term, rows$term))
  for (source in unique(methods_in(rows))) {
    own <- methods_in(rows) == source
    stored <- object$details$covariances[[source]]
    places <- match(rows$term[own], stored$terms)
    if (!is.null(stored$matrix)) covariance[own, own] <- as.numeric(stored$matrix[places, places])
  }
  covariance
}

# With vcov(), Student's t on so many degrees of freedom gives those of the fit's intervals that are symmetric.
df.residual.bml <- function(object, method = NULL, ...) {
  refuse_extras("df.residual")
  min(term_rows(object, method)$df, Inf, na.rm = TRUE)
}

confint.bml <- function(object, parm, level = object$details$level, method = NULL, ...) {
  refuse_extras("confint")
  rows <- term_rows(at_level(object, level), chosen_method(object, method), parameters = !missing(parm))
  if (!missing(parm) && is.character(parm)) chosen_terms(parm, rows$term)
  labels <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, digits = 3), "%")
  limits <- matrix(c(rows$lower, rows$upper), ncol = 2, dimnames = list(rows$term, labels))
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

nobs.bml <- function(object, ...) {
  refuse_extras("nobs", idle = "use.fallback")
  object$details$counts$rows_used
}

# as.formula() passes `env`, which is for objects that are no formula yet.
formula.bml <- function(x, env = parent.frame(), ...) {
  refuse_extras("formula")
  x$formula %||% stats::as.formula(x$details$formula, env)
}

# The rows in use, and under na.exclude those with missing values too, in the order of the data or of subset.
shown_rows <- function(fit, excludes = fit$frame$excludes) {
  frame <- fit$frame
  is_shown <- logical(length(frame$row_names))
  if (excludes) is_shown <- !(fit$stored$loans$tables$data[[subset_name]] %||% !is_shown) %in% 0
  is_shown[frame$rows] <- TRUE
  if (is.null(frame$order)) which(is_shown) else frame$order[is_shown[frame$order]]
}

by_row <- function(fit, column, type, method) {
  if (!identical(type, "response") || estimator_of(chosen_method(fit, method)) != estimator_of(fit$method)) {
    refuse("a fit keeps only the headline's fitted values and residuals, on the scale of the response. Ask for those.")
  }
  if (is.null(fit[["rows"]])) refuse("the fit has kept no residuals. Fit it with export = list(residuals = TRUE).")
  values <- fit$rows[[column]]
  if (is.null(fit$frame)) return(stats::setNames(values, fit$rows$id))
  all <- rep(NA_real_, length(fit$frame$row_names))
  all[fit$frame$rows] <- values
  shown <- shown_rows(fit)
  stats::setNames(all[shown], fit$frame$row_names[shown])
}

fitted.bml <- function(object, type = "response", method = NULL, ...) {
  refuse_extras("fitted")
  by_row(object, "fitted", type, method)
}

residuals.bml <- function(object, type = "response", method = NULL, ...) {
  refuse_extras("residuals")
  by_row(object, "residual", type, method)
}

model.frame.bml <- function(formula, ...) {
  refuse_extras("model.frame")
  if (is.null(formula$frame)) refuse("only a fit to a data frame keeps its rows. Read the data into one.")
  columns <- formula$stored$loans$tables$data
  all <- structure(list2DF(columns[names(columns) != subset_name]), row.names = formula$frame$row_names)
  all[shown_rows(formula, excludes = FALSE), , drop = FALSE]
}

weights.bml <- function(object, ...) {
  refuse_extras("weights")
  column <- parsed(object$stored$config)$model$weights
  if (!is.null(column)) model.frame(object)[[column]]
}

sigma.bml <- function(object, method = NULL, ...) {
  refuse_extras("sigma", idle = "use.fallback")
  sqrt(unname(coef(object, method, parameters = TRUE)["sigma2"]))
}

print.bml <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  refuse_extras("print", idle = display_arguments)
  cat("Spatial regression on ", format(nobs(x), big.mark = ","), " rows, by ", x$method, "\n", sep = "")
  cat(if (is.null(x$formula)) x$details$formula else deparse(x$formula), "", sep = "\n")
  print(format(coef(x, parameters = TRUE), digits = digits), print.gap = 2, quote = FALSE)
  if (nrow(x$warnings) > 0) cat("\nWarnings: ", toString(unique(x$warnings$code)), ". See summary().\n", sep = "")
  if (length(x$notes) > 0) cat("\nNotes: ", length(x$notes), ". See summary().\n", sep = "")
  invisible(x)
}

summary.bml <- function(object, format = "text", ...) {
  refuse_extras("summary")
  rows <- term_rows(object, NULL)
  summary <- summary_of(object, format)
  summary$coefficients <- matrix(
    unlist(rows[c("estimate", "se", "statistic", "p_value")]),
    ncol = 4, dimnames = list(rows$term, c("Estimate", "Std. Error", "t value", "Pr(>|t|)"))
  )
  summary
}

impacts <- function(obj, ...) UseMethod("impacts")

# This generic may mask spatialreg's.
impacts.default <- function(obj, ...) {
  require_package("spatialreg", paste("impacts() of a", class(obj)[1]))
  spatialreg::impacts(obj, ...)
}

impacts.bml <- function(obj, method = NULL, ...) {
  refuse_extras("impacts")
  if (is.null(obj$impacts)) refuse("the fit has no impacts. They take a spatial lag, lag(), or a discrete family.")
  rows_of_method(obj, obj$impacts, method)[-(1:2)]
}
