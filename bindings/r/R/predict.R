# Predictions for new rows.

new_centers <- function(fit, table) {
  geometry <- table$geometry
  if (is.null(geometry)) refuse("the new rows have no locations. Give an sf object, or a matrix as coordinates.")
  crs <- sf::st_crs(fit[["crs"]] %||% NA)
  can_project <- !is.na(crs) && !is.na(sf::st_crs(geometry)) && crs != sf::st_crs(geometry)
  if (can_project) geometry <- sf::st_transform(geometry, crs)
  locations_of(geometry, parsed(fit$stored$config)$data$geographic)
}

# `axes` are the fit's columns of coordinates.
with_locations <- function(fit, table, coordinates, axes) {
  if (is.null(coordinates) && !identical(axes, center_names)) return(table)
  if (is.null(axes)) refuse("the fit has no columns of coordinates. Leave coordinates out.")
  with_centers(table, coordinates %||% new_centers(fit, table), axes)
}

new_weights <- function(fit, table, scope, weights) {
  call <- fit$frame$weights_call
  weights <- weights %||% if (!is.null(call)) tryCatch(eval(call, table$columns, scope), error = function(error) NULL)
  if (!length(weights) %in% c(1, length(table$row_names))) {
    refuse("the fit has weights, so its predictions need those of the new rows. Give them as weights.")
  }
  rep_len(as.numeric(weights), length(table$row_names))
}

# With the columns that bml() added to the fitted rows.
completed_rows <- function(fit, table, coordinates, weights) {
  config <- parsed(fit$stored$config)
  scope <- scope_of(environment(fit$formula) %||% globalenv())
  for (name in intersect(names(fit$frame$units), names(table$columns))) {
    table$columns[[name]] <- in_units(table$columns[[name]], fit$frame$units[[name]], name)
  }
  table <- with_locations(fit, table, coordinates, config$data$coordinates)
  column <- config$model$weights
  if (is.null(column) && !is.null(weights)) refuse("the fit has no weights. Leave weights out.")
  if (!is.null(column) && (column == weights_name || !is.null(weights))) {
    table$columns[[column]] <- new_weights(fit, table, scope, weights)
  }
  if (!is.null(fit$frame)) {
    made <- new_columns(fit$frame$recipes, fit$formula, table, scope)
    table$columns[names(made)] <- made
  }
  lent_table(table$columns)
}

prediction_table <- function(fit, newdata, method = NULL, coordinates = NULL, weights = NULL) {
  table <- table_of(newdata, list(missing = parsed(fit$stored$config)$data$missing))
  if (!is.list(table) && length(c(coordinates, weights)) > 0) {
    refuse("the coordinates and weights of a file's rows must be its columns. Leave them out.")
  }
  loans <- fit$stored$loans
  if (is.list(table)) loans$tables[["new data"]] <- completed_rows(fit, table, coordinates, weights)
  response <- call_library(
    "predict",
    earlier = earlier_of(fit), loans = loans, new_data = if (is.list(table)) "new data" else table, method = method
  )
  predictions <- structure(frame_of(response$tables$predictions), notes = response$notes)
  if (is.list(table)) structure(predictions, row.names = table$row_names) else predictions
}

require_interval_of <- function(fit, interval, type) {
  kind <- if (is.null(fit$details$fit_statistics$estimators$glm)) "prediction" else "confidence"
  if (type == "trend" || !(isTRUE(interval) || identical(interval, kind))) {
    refuse('the interval of this model is "', kind, '", for the response. Ask for that one.')
  }
}

predict.bml <- function(object, newdata = NULL, interval = FALSE, type = c("response", "trend", "table"),
                        method = NULL, coordinates = NULL, weights = NULL, ...) {
  type <- match.arg(type)
  has_interval <- !isFALSE(interval) && !identical(interval, "none")
  # marginaleffects passes its own rule for derivatives on.
  refuse_extras("predict", idle = "numderiv")
  if (is.null(newdata)) {
    needs_rows <- any(has_interval, type != "response", length(c(method, coordinates, weights)) > 0)
    if (needs_rows) refuse("this needs the new rows. Give newdata.")
    return(fitted(object))
  }
  if (has_interval) require_interval_of(object, interval, type)
  rows <- prediction_table(object, newdata, method, coordinates, weights)
  if (type == "table") return(rows)
  values <- stats::setNames(rows[[if (type == "trend") "trend" else "prediction"]], rownames(rows))
  if (has_interval) cbind(fit = values, lwr = rows$lower, upr = rows$upper) else values
}
