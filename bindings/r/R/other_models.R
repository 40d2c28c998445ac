# bml's covariance for a model that another package has fitted. Each is restated as a regression on its own columns.

# Under a family with weights or effects, that is the regression of the working response.
regression_of_lm <- function(model) {
  if (inherits(model, "mlm") || !inherits(model, c("lm", "glm")) || inherits(model, c("gam", "rlm"))) {
    refuse("vcov_adaptive() takes a fit by lm(), glm() or fixest, and this is a ", class(model)[1], ".")
  }
  columns <- stats::model.matrix(model)[, !is.na(stats::coef(model)), drop = FALSE]
  data <- eval(model$call$data, environment(stats::formula(model)))
  rows <- if (is.data.frame(data)) match(rownames(columns), rownames(data)) else strtoi(rownames(columns))
  list(
    columns = columns, residuals = model$residuals, weights = model$weights, data = data, rows = rows,
    family = model$family, response = model$y, offset = model$offset, prior_weights = model$prior.weights
  )
}

regression_of_fixest <- function(model) {
  if (isTRUE(model$lean) || !model$method_type %in% c("feols", "feglm")) {
    refuse("vcov_adaptive() takes a fit by feols(), feglm() or fepois(), and not a lean one.")
  }
  matrix <- function(type) as.matrix(stats::model.matrix(model, type = type))
  has_instruments <- isTRUE(model$is_iv) || isTRUE(model[["iv"]])
  columns <- if (has_instruments) cbind(matrix("iv.endo"), matrix("iv.exo")) else matrix("rhs")
  endogenous <- if (has_instruments) colnames(columns)[seq_len(ncol(matrix("iv.endo")))]
  colnames(columns)[seq_along(endogenous)] <- sprintf("fit_%s", endogenous)
  list(
    columns = columns[, names(stats::coef(model)), drop = FALSE], endogenous = length(endogenous),
    instruments = if (has_instruments) matrix("iv.inst"), effects = effects_of_fixest(model),
    residuals = model$working_residuals %||% model$residuals, weights = model$irls_weights %||% model$weights,
    data = eval(model$call$data, model$call_env), rows = Reduce(`[`, model$obs_selection, seq_len(model$nobs_origin))
  )
}

# For each effect its groups, any variables with slopes, and whether it has levels too.
effects_of_fixest <- function(model) {
  groups <- unname(model$fixef_id[model$fe.reorder %||% seq_along(model$fixef_id)])
  flags <- model$slope_flag_reordered %||% integer(length(groups))
  owners <- rep(seq_along(flags), abs(flags))
  lapply(seq_along(groups), function(effect) {
    slopes <- unname(model$slope_variables_reordered[owners == effect])
    list(groups = as.vector(groups[[effect]]), slopes = slopes, has_levels = flags[effect] >= 0)
  })
}

# A variable is a formula or names columns of the model's data. Or else it has a row for each of its rows, or the fit's.
at_fitted_rows <- function(given, regression, argument) {
  if (inherits(given, "formula")) given <- columns_in(given, argument)
  if (is.character(given) && length(given) <= 2) {
    if (!all(given %in% names(regression$data))) refuse(argument, " must name columns of the model's data. Check them.")
    return(list2DF(as.list(regression$data)[given])[regression$rows, , drop = FALSE])
  }
  if (inherits(given, "sfc")) given <- sf::st_sf(geometry = given)
  if (!is.data.frame(given)) given <- data.frame(given)
  if (nrow(given) == length(regression$rows)) return(given)
  if (anyNA(regression$rows) || nrow(given) != (nrow(regression$data) %||% max(nrow(given), regression$rows))) {
    refuse(argument, " has ", nrow(given), " rows. Give one for each row of the fit, or of its data.")
  }
  given[regression$rows, , drop = FALSE]
}

numbered <- function(prefix, columns) {
  if (is.matrix(columns)) columns <- lapply(seq_len(ncol(columns)), function(column) unname(columns[, column]))
  stats::setNames(as.list(columns), sprintf("%s%d", prefix, seq_along(columns)))
}

# The columns of the absorbed effects, and how the formula names them.
absorbed_part <- function(effects) {
  parts <- Map(function(effect, name) {
    slopes <- numbered(paste0(name, "_"), effect$slopes)
    form <- if (length(slopes) == 0) "%s%s" else if (effect$has_levels) "%s[%s]" else "%s[[%s]]"
    columns <- c(stats::setNames(list(effect$groups), name), slopes)
    list(columns = columns, text = sprintf(form, name, toString(names(slopes))))
  }, effects, sprintf(".f%d", seq_along(effects)))
  list(columns = do.call(c, lapply(parts, `[[`, "columns")), text = vapply(parts, `[[`, "", "text"))
}

# "gaussian", unless bml has the model's own family.
family_for <- function(regression) {
  if (is.null(regression$family)) return("gaussian")
  name <- tryCatch(family_name(regression$family), bml_input_error = function(error) NULL)
  is_plain <- !is.null(regression$response) && all(regression$prior_weights == 1, regression$response %% 1 == 0)
  if (is.null(name) || !is_plain) "gaussian" else name
}

restated <- function(regression, coefficients) {
  is_slope <- colnames(regression$columns) != "(Intercept)"
  slopes <- numbered(".x", regression$columns[, is_slope, drop = FALSE])
  instruments <- numbered(".z", regression$instruments)
  effects <- absorbed_part(regression$effects)
  is_endogenous <- seq_along(slopes) <= (regression$endogenous %||% 0)
  family <- family_for(regression)
  columns <- c(slopes, instruments, effects$columns)
  if (family == "gaussian") {
    columns$.y <- as.vector(regression$columns %*% coefficients + regression$residuals)
    columns$.weight <- unname(regression$weights)
  } else {
    columns$.y <- as.vector(regression$response)
    columns$.offset <- unname(regression$offset)
  }
  sum <- function(terms) paste(terms, collapse = " + ")
  offset <- if (!is.null(columns$.offset)) "offset(.offset)"
  parts <- c(
    sum(c(if (all(is_slope)) 0 else 1, names(slopes)[!is_endogenous], offset)),
    sum(effects$text), if (any(is_endogenous)) paste(sum(names(slopes)[is_endogenous]), "~", sum(names(instruments)))
  )
  terms <- replace(colnames(regression$columns), is_slope, names(slopes))
  formula <- stats::as.formula(paste(".y ~", paste(parts[parts != ""], collapse = " | ")), baseenv())
  list(columns = columns, formula = formula, family = family, terms = terms)
}

vcov_adaptive <- function(model, coordinates, cluster = NULL, geographic = NULL, level = 0.95, threads = NULL) {
  regression <- if (inherits(model, "fixest")) regression_of_fixest(model) else regression_of_lm(model)
  names <- colnames(regression$columns)
  own <- restated(regression, stats::coef(model)[names])
  data <- at_fitted_rows(coordinates, regression, "coordinates")
  axes <- if (!inherits(data, "sf")) names(data)
  if (anyNA(as.list(data)[axes], recursive = TRUE)) refuse("rows of the fit lack coordinates. Fit without them.")
  clusters <- if (!is.null(cluster)) numbered(".c", at_fitted_rows(cluster, regression, "cluster"))
  data[names(c(own$columns, clusters))] <- c(own$columns, clusters)
  is_weighted <- !is.null(own$columns$.weight)
  settings <- list(
    own$formula, if (is_weighted) data[data$.weight > 0, ] else data, axes,
    weights = if (is_weighted) ".weight", cluster = names(clusters), geographic = geographic,
    family = own$family, missing = character(), codings = list(count = 1), inference = list(level = level),
    methods = if (own$family == "gaussian") "ols/adaptive" else "glm/adaptive", na.action = stats::na.fail,
    export = list(residuals = FALSE), threads = threads, quiet = TRUE
  )
  fit <- suppressWarnings(do.call(bml, settings), classes = "bml_warning")
  rows <- term_rows(fit, NULL)
  rows <- rows[match(own$terms, rows$term), ]
  for (status in setdiff(rows$status, "ok")) {
    terms <- toString(names[rows$status == status], width = 120)
    caution(status, "No standard error for ", terms, ": its status is ", status, ".")
  }
  structure(vcov(fit)[own$terms, own$terms, drop = FALSE], dimnames = list(names, names), df = df.residual(fit))
}
