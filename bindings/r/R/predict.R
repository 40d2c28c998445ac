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

with_new_weights <- function(fit, table, scope, weights, column) {
  if (is.null(column) && !is.null(weights)) refuse("the fit has no weights. Leave weights out.")
  if (!is.null(column) && (column == weights_name || !is.null(weights))) {
    table$columns[[column]] <- new_weights(fit, table, scope, weights)
  }
  table
}

# With the columns that bml() added to the fitted rows.
completed_rows <- function(fit, table, coordinates, weights, is_trend) {
  config <- parsed(fit$stored$config)
  scope <- scope_of(environment(fit$formula) %||% globalenv())
  for (name in intersect(names(fit$frame$units), names(table$columns))) {
    table$columns[[name]] <- in_units(table$columns[[name]], fit$frame$units[[name]], name)
  }
  has_lags <- isTRUE(config$model$spatial_lag) || grepl("lag(", config$model$formula, fixed = TRUE)
  if (!is_trend || has_lags) table <- with_locations(fit, table, coordinates, config$data$coordinates)
  if (!is_trend) table <- with_new_weights(fit, table, scope, weights, config$model$weights)
  if (!is.null(fit$frame)) {
    made <- new_columns(fit$frame$recipes, fit$formula, table, scope)
    table$columns[names(made)] <- made
  }
  lent_table(table$columns)
}

prediction_options <- function(type, level, scale) {
  if (!is.null(level) && !(is.numeric(level) && isTRUE(level >= 0.5 & level < 1))) {
    refuse("level is ", deparse1(level), ". Give one from 0.5 to under 1, such as 0.9.")
  }
  if (!isTRUE(scale %in% c("model", "response"))) refuse('scale must be "model" or "response".')
  list(type = type, level = level %||% 0, scale = scale)
}

# Gives the library's table "predictions", or for the types "accuracy" and "map" that of their name.
prediction_table <- function(fit, newdata, method = NULL, coordinates = NULL, weights = NULL, level = NULL,
                             scale = "model", type = "predictions") {
  options <- prediction_options(type, level, scale)
  table <- if (!is.null(newdata)) table_of(newdata, list(missing = parsed(fit$stored$config)$data$missing))
  if (!is.list(table) && length(c(coordinates, weights)) > 0) {
    refuse("the coordinates and weights of a file's rows must be its columns. Leave them out.")
  }
  loans <- fit$stored$loans
  if (is.list(table)) loans$tables[["new data"]] <- completed_rows(fit, table, coordinates, weights, type == "trend")
  response <- call_library(
    "predict",
    earlier = earlier_of(fit), loans = loans, new_data = if (is.list(table)) "new data" else table, method = method,
    prediction = options
  )
  own <- response$tables[[type]]
  rows <- structure(frame_of(own %||% response$tables$predictions), notes = response$notes)
  if (is.list(table) && type %in% c("predictions", "trend")) structure(rows, row.names = table$row_names) else rows
}

require_interval_of <- function(fit, interval, type) {
  kind <- if (is.null(fit$details$fit_statistics$estimators$glm)) "prediction" else "confidence"
  if (type == "trend" || !(isTRUE(interval) || identical(interval, kind))) {
    refuse('the interval of this model is "', kind, '", for the response. Ask for that one.')
  }
}

shaped_predictions <- function(rows, type, has_interval, has_se) {
  if (type == "table") return(rows)
  values <- stats::setNames(rows[[if (type == "trend") "trend" else "prediction"]], rownames(rows))
  if (has_interval) values <- cbind(fit = values, lwr = rows$lower, upr = rows$upper)
  if (has_se) list(fit = values, se.fit = stats::setNames(rows$se, rownames(rows))) else values
}

predict.bml <- function(object, newdata = NULL, interval = FALSE, type = c("response", "trend", "table", "accuracy"),
                        method = NULL, coordinates = NULL, weights = NULL, level = NULL, scale = "model",
                        se.fit = FALSE, ...) { # nolint: object_name_linter. R's methods have this argument.
  type <- match.arg(type)
  has_interval <- !isFALSE(interval) && !identical(interval, "none")
  # marginaleffects passes its own rule for derivatives on.
  refuse_extras("predict", idle = "numderiv")
  if (type == "accuracy") {
    is_for_rows <- any(has_interval, se.fit, !is.null(newdata), length(c(coordinates, weights)) > 0)
    if (is_for_rows) refuse("the accuracy is that of holes in the fitted rows. Give only method, level and scale.")
    return(prediction_table(object, NULL, method, level = level, scale = scale, type = type))
  }
  if (is.null(newdata)) {
    has_settings <- length(c(method, coordinates, weights, level)) > 0
    needs_rows <- any(has_interval, se.fit, type != "response", scale != "model", has_settings)
    if (needs_rows) refuse("this needs the new rows. Give newdata.")
    return(fitted(object))
  }
  if (has_interval) require_interval_of(object, interval, type)
  if (type == "trend" && se.fit) refuse("the trend has no standard error. Leave se.fit out.")
  wanted <- if (type == "trend") type else "predictions"
  rows <- prediction_table(object, newdata, method, coordinates, weights, level, scale, wanted)
  shaped_predictions(rows, type, has_interval, se.fit)
}
