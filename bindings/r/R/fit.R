# Fitting a model.

weights_name <- ".weights"
subset_name <- ".subset"

family_name <- function(family) {
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) return(family)
  known <- c("gaussian identity" = "gaussian", "binomial probit" = "probit", "binomial logit" = "logit")
  name <- unname(c(known, "poisson log" = "poisson")[paste(family$family, family$link)])
  if (is.na(name)) {
    refuse("bml has no ", family$family, " family with a ", family$link, " link. Use probit, logit or poisson.")
  }
  name
}

# The chosen rows, in their order; or TRUE, FALSE or NA for each row.
subset_rows <- function(subset, row_names) {
  rows <- length(row_names)
  if (is.logical(subset) && length(subset) == rows) return(as.vector(subset))
  chosen <- if (is.character(subset)) match(subset, row_names) else if (is.numeric(subset)) seq_len(rows)[subset]
  if (is.null(chosen) || anyNA(chosen) || anyDuplicated(chosen)) {
    refuse("subset must be a condition with a value for each row, or pick rows of the data, each at most once.")
  }
  chosen
}

# Each adds its column to the table, and the setting that names it.
with_subset <- function(model, subset, scope) {
  chosen <- if (!is.null(subset)) value_of(subset, model$table, scope)
  if (is.null(chosen)) return(model)
  chosen <- subset_rows(chosen, model$table$row_names)
  if (!is.logical(chosen)) {
    model$row_order <- chosen
    chosen <- seq_along(model$table$row_names) %in% chosen
  }
  model$table$columns[[subset_name]] <- as.integer(chosen)
  filter <- if (!is.null(model$section$filter)) paste0("(", model$section$filter, ")")
  model$section$filter <- paste(c(paste(subset_name, "== 1"), filter), collapse = " & ")
  model
}

with_weights <- function(model, weights, scope) {
  table <- model$table
  values <- if (!is.null(weights)) value_of(weights, table, scope)
  if (inherits(values, "formula")) return(with_weights(model, values[[length(values)]], scope))
  if (is.character(values) && length(values) == 1) {
    model$weights <- values
  } else if (is.name(weights) && as.character(weights) %in% names(table$columns)) {
    model$weights <- as.character(weights)
  } else if (!is.null(values)) {
    if (!is.numeric(values) || length(values) != length(table$row_names)) {
      refuse("weights must be a column, or a number for each row of the data.")
    }
    model$weights <- weights_name
    model$weights_call <- weights
    model$table$columns[[weights_name]] <- lendable(values)
  }
  model
}

summands_of <- function(sum) if (is_call_to(sum, "+")) unlist(lapply(as.list(sum)[-1], summands_of)) else list(sum)

with_clusters <- function(model, cluster, scope) {
  if (is.null(cluster) || (is.character(cluster) && length(cluster) <= 2)) return(c(model, list(clusters = cluster)))
  if (!inherits(cluster, "formula")) refuse("cluster must be a formula or names of columns, as in cluster = ~state.")
  Reduce(function(so_far, part) with_cluster(so_far, part, scope), summands_of(cluster[[length(cluster)]]), model)
}

# As in fixest, a^b is the crossing of two columns.
with_cluster <- function(model, part, scope) {
  name <- if (is.name(part)) as.character(part) else deparse1(part)
  model$clusters <- c(model$clusters, name)
  if (is.null(model$table) || name %in% names(model$table$columns)) return(model)
  crossed <- function(a, b) interaction(a, b, drop = TRUE, sep = "^")
  values <- value_of(part, model$table, list2env(list(`^` = crossed), parent = scope))
  if (length(values) != length(model$table$row_names)) refuse("cluster must have a value for each row of the data.")
  model$table$columns[[name]] <- values
  model
}

panel_section <- function(panel) {
  if (inherits(panel, "formula")) panel <- columns_in(panel, "panel")
  if (is.null(names(panel)) && length(panel) == 2) names(panel) <- c("unit", "time")
  if (!is.null(panel)) as.list(panel)
}

border_column <- function(border) {
  if (inherits(border, "formula")) border <- columns_in(border, "border")
  if (!is.null(border) && !(is.character(border) && length(border) == 1)) {
    refuse("border must name one column of regions, as in border = ~state.")
  }
  border
}

# The table to lend, the data section, the formula's text and the weights' column.
model_of_frame <- function(formula, section, subset, weights, cluster, neighbors, border = NULL) {
  scope <- scope_of(environment(formula))
  if (is.null(section$file)) {
    rows <- NROW(value_of(formula_parts(formula)$response, list(), scope))
    section$file <- data.frame(row.names = seq_len(rows))
  }
  model <- with_clusters(open_table(section, "data", neighbors), cluster, scope)
  refuse_foreign_words(formula, model$table, scope)
  formula <- with_words_settled(formula, model$table, scope)
  if (is_call_to(weights, "~")) weights <- weights[[length(weights)]]
  if (is.null(model$table)) {
    filters <- c(model$section$filter, if (!is.null(subset)) deparse1(subset))
    if (length(filters) > 0) model$section$filter <- paste0("(", filters, ")", collapse = " & ")
    if (!is.null(weights)) model$weights <- if (is.call(weights)) sprintf("(%s)", deparse1(weights)) else paste(weights)
    return(c(model, list(formula = formula, text = deparse1(formula))))
  }
  model <- with_weights(with_subset(model, subset, scope), weights, scope)
  columns <- model$table$columns
  jobs <- c(unlist(model$section[c("id", "coordinates", "panel")]), model$weights, model$clusters, border, subset_name)
  model$formula <- stats::as.formula(without_dot(formula, setdiff(names(columns), jobs)), environment(formula))
  is_kept <- if (is.null(columns[[subset_name]])) TRUE else columns[[subset_name]] %in% 1
  for (column in Filter(anyNA, columns[intersect(jobs, names(columns))])) is_kept <- is_kept & !is.na(column)
  evaluated <- evaluated_formula(model$formula, model$table, scope, is_kept)
  model$table$columns[names(evaluated$columns)] <- evaluated$columns
  c(model, evaluated[c("text", "recipes")])
}

# "omit", "exclude" or "fail".
missing_rule <- function(action) {
  rules <- list(omit = stats::na.omit, exclude = stats::na.exclude, fail = stats::na.fail)
  rule <- names(Filter(function(known) identical(known, match.fun(action %||% "na.omit")), rules))
  if (length(rule) == 0) refuse("na.action must be na.omit, na.exclude or na.fail.")
  rule
}

refuse_arguments_of_lm <- function(given) {
  if ("offset" %in% given) refuse("bml() has no argument offset. Add offset(...) to the formula.")
  if ("contrasts" %in% given) refuse("bml() has no argument contrasts. Set them on the factor, or by options().")
}

without_null <- function(settings) Filter(Negate(is.null), settings)

# nolint start: object_name_linter. na.action is lm's name.
bml <- function(formula, data = NULL, coordinates = NULL, subset, weights, na.action = getOption("na.action"), ...,
                id = NULL, geographic = NULL, panel = NULL, cluster = NULL, family = NULL, df = NULL,
                spatial_lag = NULL, border = NULL, neighbors = NULL, codings = NULL, inference = NULL, methods = NULL,
                combinations = NULL, hypotheses = NULL, export = NULL, seed = NULL, out = NULL, threads = NULL,
                progress = NULL, quiet = FALSE) {
  # nolint end
  call <- match.call()
  if (!is.character(formula) && !inherits(formula, "formula")) refuse("the first argument must be a formula.")
  formula <- stats::as.formula(formula, parent.frame())
  rule <- missing_rule(na.action)
  refuse_arguments_of_lm(names(call))
  section <- list(file = data, id = id, coordinates = coordinates, geographic = geographic, ...)
  section$panel <- panel_section(panel)
  model <- model_of_frame(
    formula, without_null(section), if (!missing(subset)) substitute(subset),
    if (!missing(weights)) substitute(weights), cluster, neighbors, border_column(border)
  )
  if (!is.null(cluster)) inference <- utils::modifyList(as.list(inference), list(clusters = model$clusters))
  graph <- if (!is.null(neighbors)) open_neighbors(neighbors, model$table, model$section, "neighbors", quiet)
  pairs <- open_codings(codings)
  config <- without_null(list(
    data = model$section,
    model = without_null(list(
      formula = model$text, family = family_name(family), df = df, spatial_lag = spatial_lag,
      weights = model[["weights"]], border = border_column(border)
    )),
    neighbors = graph$settings, codings = pairs$settings, inference = inference, methods = methods,
    combinations = combinations, hypotheses = hypotheses, seed = seed,
    export = utils::modifyList(list(residuals = TRUE), as.list(export)),
    meters_per_unit = model$table$meters_per_unit
  ))
  loans <- list(tables = as.list(pairs$tables), links = as.list(graph$links))
  if (!is.null(model$table)) loans$tables$data <- lent_table(model$table$columns)
  response <- withCallingHandlers(
    call_library("fit", config = json_of(config), loans = loans, threads = threads, progress = progress, quiet = quiet),
    bml_missing_values = function(warning) {
      if (rule == "fail") refuse("na.action is na.fail, and the fit would have ", conditionMessage(warning))
    }
  )
  if (!is.null(model$table)) loans$tables$data <- loans$tables$data[response$columns_read]
  response$warnings <- rbind(graph$warnings, response$warnings)
  response$notes <- c(graph$notes, response$notes)
  fit <- new_fit(response, loans)
  fit[c("call", "formula")] <- list(call, model$formula)
  if (!is.null(model$table)) fit$frame <- frame_record(model, response$rows + 1L, rule)
  fit$na.action <- unused_rows(fit$frame)
  fit$crs <- if (!is.null(model$table$geometry)) sf::st_crs(model$table$geometry)$wkt
  if (!is.null(out)) bml_save(fit, out)
  fit
}

# What ties a fit to its data frame.
frame_record <- function(model, rows, rule) {
  list(
    rows = rows, row_names = model$table$row_names, excludes = rule == "exclude", recipes = model$recipes,
    weights_call = model$weights_call, order = model$row_order,
    units = without_null(lapply(model$table$columns, units_of))
  )
}

# sandwich takes these out of a vector of clusters.
unused_rows <- function(frame) {
  if (length(frame$rows) == length(frame$row_names) || !is.null(frame$order)) return(NULL)
  structure(seq_along(frame$row_names)[-frame$rows], class = "omit")
}

new_fit <- function(response, loans) {
  fit <- new_result(response, loans, "bml")
  fit$details <- parsed(response$summary)
  fit$method <- fit$details$headline
  fit$coefficients <- stats::setNames(nm = response$coefficients)
  fit$coefficients <- coef(fit)
  fit
}

update.bml <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter. As in update.default.
  call <- object$call
  if (is.null(call)) refuse("a fit that was loaded from a folder has no call to update. Call bml() again.")
  if (!missing(formula.)) call$formula <- updated_formula(object$formula, stats::as.formula(formula.))
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > 0 && !all(nzchar(names(changes) %||% ""))) refuse("each change of a fit needs a name.")
  call <- as.list(call)
  for (name in names(changes)) call[[name]] <- changes[[name]]
  if (evaluate) eval(as.call(call), parent.frame()) else as.call(call)
}
