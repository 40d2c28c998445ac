# Monte Carlo studies.

# Lends a layout's data frame, weights and pairs.
opened_study <- function(settings) {
  loans <- no_loans
  layout <- if (is.list(settings$design) && is.list(settings$design$layout)) settings$design$layout
  opened <- if (!is.null(layout$file)) open_table(layout, "layout", settings$neighbors)
  if (!is.null(opened$table$meters_per_unit)) {
    refuse(
      "the layout's projection is far from true scale. Set design.layout.geographic to TRUE, for distances in km on ",
      "the globe, or to FALSE to keep the plane."
    )
  }
  if (!is.null(opened)) settings$design$layout <- opened$section
  if (!is.null(opened$table)) loans$tables$layout <- lent_table(opened$table$columns)
  paths <- list(neighbors = "neighbors", "design neighbors" = if (!is.null(opened)) c("design", "neighbors"))
  for (name in names(without_null(paths))) {
    if (is.null(settings[[paths[[name]]]])) next
    graph <- open_neighbors(settings[[paths[[name]]]], opened$table, opened$section, name)
    settings[[paths[[name]]]] <- graph$settings
    loans$links <- c(loans$links, graph$links)
  }
  pairs <- open_codings(settings$codings)
  settings$codings <- pairs$settings
  loans$tables <- c(loans$tables, pairs$tables)
  list(config = json_of(settings), loans = loans)
}

require_named <- function(keys, first, example) {
  if (length(keys) > 0 && !all(nzchar(names(keys) %||% ""))) {
    refuse("the arguments after ", first, " need names, as in ", example, ".")
  }
}

overrides_of <- function(keys) {
  as.character(Map(function(value, key) paste0(key, "=", json_of(value, key)), keys, names(keys)))
}

# The fields of a request. `keys` replace those at the top of the config.
study_request <- function(config, keys) {
  require_named(keys, "the config", "estimators = list(mine = my_estimator)")
  if (inherits(config, "bml_study")) {
    return(c(config$stored[c("config", "loans")], list(overrides = overrides_of(keys))))
  }
  if (is.character(config) && length(config) == 1) {
    return(list(config_file = path.expand(config), overrides = overrides_of(keys)))
  }
  if (!is.list(config)) refuse("the config is a ", class(config)[1], ". Give a list, or the path of a JSON file.")
  config[names(keys)] <- keys
  opened_study(config)
}

run_with_code <- function(command, request, ...) {
  keeping_random_state(do.call(call_library, c(list(command), request, list(...))))
}

bml_study <- function(config = list(), ..., generate = NULL, estimators = NULL, truth = NULL, version = NULL,
                      out = NULL, force = FALSE, shard = NULL, threads = NULL, progress = NULL, quiet = FALSE) {
  keys <- list(...)
  if (!is.null(truth) && !is.function(truth)) keys$truth <- checked_truths(truth)
  request <- study_request(config, keys)
  response <- run_with_code(
    "study", request,
    user_code = user_code(generate, estimators, truth, version), out = out, force = isTRUE(force), shard = shard,
    threads = threads, progress = progress, quiet = quiet
  )
  if (!is.null(shard)) return(invisible(NULL))
  study <- new_result(response, request$loans %||% no_loans, "bml_study")
  study$code <- list(generate = generate, estimators = estimators)
  study
}

bml_placebo <- function(fit, ..., out = NULL, force = FALSE, threads = NULL, progress = NULL, quiet = FALSE) {
  if (!inherits(fit, "bml")) refuse("this takes the result of bml().")
  require_named(list(...), "the fit", "replications = 200")
  response <- call_library(
    "placebo",
    earlier = earlier_of(fit), loans = fit$stored$loans, overrides = overrides_of(list(...)), out = out,
    force = isTRUE(force), threads = threads, progress = progress, quiet = quiet
  )
  new_result(response, fit$stored$loans, "bml_study")
}

bml_merge <- function(folders, out, force = FALSE, quiet = FALSE) {
  response <- call_library("merge", folders = path.expand(folders), out = out, force = isTRUE(force), quiet = quiet)
  new_result(response, no_loans, "bml_study")
}

bml_simulate <- function(config = list(), scenario = 1, replication = 1, ..., generate = NULL) {
  if (inherits(config, "bml_study")) generate <- generate %||% config$code$generate
  code <- user_code(generate, is_replay = TRUE)
  request <- study_request(config, list(...))
  response <- run_with_code("simulate", request, user_code = code, scenario = scenario, replication = replication)
  code$state$generated %||% frame_of(response$tables$data)
}

bml_replay <- function(study, estimator, scenario = 1, replication = 1, generate = study$code$generate) {
  if (is.character(estimator)) estimator <- study$code$estimators[[estimator]]
  if (!is.function(estimator)) refuse("the study does not hold an estimator of that name. Give the function itself.")
  code <- user_code(generate, list(replay = estimator), is_replay = TRUE)
  request <- study_request(study, list())
  run_with_code("simulate", request, user_code = code, scenario = scenario, replication = replication)
  code$state$answer
}

# One measure of one term, by default the first slope.
measured_rows <- function(study, measure, term) {
  if (!inherits(study, "bml_study")) refuse("this takes the result of bml_study().")
  if (identical(measure, "power")) measure <- "rejection"
  rows <- study$performance[study$performance$measure == match.arg(measure, unique(study$performance$measure)), ]
  rows <- rows[!is.na(rows$value), ]
  if (nrow(rows) == 0) refuse("the study has no ", measure, ". It may lack true values or intervals.")
  term <- chosen_terms(term, rows$term, c(setdiff(rows$term, "(Intercept)"), "(Intercept)")[1])
  if (length(term) != 1) refuse("this shows one term. Give one.")
  rows[rows$term == term, ]
}

bml_table <- function(study, measure = "coverage", term = NULL, mcse = FALSE) {
  rows <- measured_rows(study, measure, term)
  table <- Filter(function(column) !all(is.na(column)), study$scenarios[names(study$scenarios) != "mean_pairs"])
  for (method in unique(methods_in(rows))) {
    own <- rows[methods_in(rows) == method, ]
    own <- own[match(table$scenario, own$scenario), ]
    table[[method]] <- own$value
    if (isTRUE(mcse)) table[[paste(method, "mcse")]] <- own$mcse
  }
  table
}

summary.bml_study <- function(object, format = "text", ...) {
  refuse_extras("summary")
  summary_of(object, format)
}

print.bml_study <- function(x, ...) {
  print(summary(x), ...)
  invisible(x)
}
