# A study's own generator and estimators, as the native code calls them.

offered <- c("graph", "scenario", "replication", "seed")

# With R's default generators, so that a study which is resumed elsewhere gets the same data.
use_seed <- function(seed) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")

# Integers would overflow in the user's arithmetic.
settings_of <- function(json) {
  rapply(parsed(json), function(value) if (is.integer(value)) value + 0 else value, how = "replace")
}

# What its arguments after the data ask for.
requests_of <- function(estimator, name) {
  if (!is.function(estimator)) refuse('the estimator "', name, '" is not a function. Give one of the data.')
  arguments <- formals(args(estimator))[-1]
  is_required <- vapply(arguments, function(default) is.name(default) && !nzchar(default), TRUE)
  unknown <- setdiff(names(arguments)[is_required], c(offered, "..."))
  if (length(unknown) > 0) {
    refuse(
      'the estimator "', name, '" needs the argument ', unknown[1],
      ". After the data it may take ", toString(offered), "."
    )
  }
  intersect(names(arguments)[is_required | vapply(arguments, is.null, TRUE)], offered)
}

# As spdep's nb2listw() makes it.
listw_of <- function(entries, rows) {
  row <- factor(entries[[1]], seq_len(rows))
  sorted <- order(entries[[2]])
  neighbors <- unname(split(entries[[2]][sorted], row[sorted]))
  weights <- unname(split(entries[[3]][sorted], row[sorted]))
  is_island <- lengths(neighbors) == 0
  neighbors[is_island] <- 0L
  weights[is_island] <- list(NULL)
  ids <- as.character(seq_len(rows))
  counts <- lengths(weights)
  is_binary <- all(abs(entries[[3]] * counts[entries[[1]]] - 1) < 1e-12)
  # With these, spatialreg can find the symmetric matrix that W is similar to.
  attributes(weights) <- list(mode = if (is_binary) "binary" else "general", W = TRUE, comp = list(d = counts))
  nb <- structure(neighbors, class = "nb", region.id = ids)
  structure(list(style = "W", neighbours = nb, weights = weights), class = c("listw", "nb"), region.id = ids)
}

require_estimates <- function(answer) {
  if (is.list(answer) && all(c("term", "estimate") %in% names(answer))) return()
  found <- if (is.list(answer)) paste("the columns", toString(names(answer))) else paste("a", class(answer)[1])
  refuse("it returned ", found, ". Return a data frame with term, estimate and perhaps se, lower and upper.")
}

estimates_of <- function(answer) {
  if (is.data.frame(answer) && is.null(answer[["term"]]) && is.character(attr(answer, "row.names"))) {
    answer$term <- rownames(answer)
  }
  require_estimates(answer)
  terms <- as.character(answer[["term"]])
  terms[is.na(terms)] <- ""
  numbers <- function(name, of_broom) {
    values <- answer[[name]] %||% answer[[of_broom]] %||% rep(NA, length(terms))
    if (!(is.numeric(values) || all(is.na(values))) || length(values) != length(terms)) {
      refuse("its ", name, " is not a number for each term.")
    }
    as.numeric(values)
  }
  of_broom <- c(estimate = "estimate", se = "std.error", lower = "conf.low", upper = "conf.high")
  c(list(term = as_utf8(terms)), Map(numbers, names(of_broom), of_broom))
}

# An error comes back as its message, which makes it a counted failure.
message_of <- function(error) {
  call <- conditionCall(error)
  place <- if (is.call(call) && !identical(call[[1]], quote(estimator))) paste0(" (in ", deparse(call[[1]])[1], ")")
  as_utf8(paste0(conditionMessage(error), place)[1])
}

checked_truths <- function(truths) {
  truths <- unlist(truths)
  if (length(truths) > 0 && (!is.numeric(truths) || !all(nzchar(names(truths) %||% "")))) {
    refuse("truth must give numbers, named by term.")
  }
  stats::setNames(as.numeric(truths), as_utf8(as.character(names(truths))))
}

require_functions <- function(generate, estimators) {
  if (!is.null(generate) && !is.function(generate)) refuse("generate must be a function of the scenario and a seed.")
  if (length(estimators) > 0 && (!is.list(estimators) || is.null(names(estimators)))) {
    refuse("estimators must be a named list of functions, as in list(mine = my_estimator).")
  }
}

# `state` gets the generator's last data, and the last answer of an estimator. In a replay errors are not caught.
user_code <- function(generate = NULL, estimators = NULL, truth = NULL, version = NULL, is_replay = FALSE) {
  require_functions(generate, estimators)
  labels <- as_utf8(as.character(names(estimators)))
  requests <- Map(requests_of, estimators, labels)
  state <- list2env(list(graphs = list()))
  guarded <- if (is_replay) identity else function(work) tryCatch(work, error = message_of)
  scenario_of <- function(settings) {
    if (!identical(state$settings, settings)) state$scenario <- settings_of(settings)
    state$settings <- settings
    state$scenario
  }

  call_generator <- function(settings, seed) {
    guarded({
      use_seed(seed)
      state$generated <- generate(scenario_of(settings), seed)
      if (!is.data.frame(state$generated)) refuse("it returned a ", class(state$generated)[1], ". Return a data frame.")
      plain_columns(table_of(state$generated)$columns)
    })
  }
  lacks_graph <- function(name, scenario, is_fixed) {
    "graph" %in% requests[[match(name, labels)]] && (!is_fixed || is.null(state$graphs[[paste(scenario)]]))
  }
  call_estimator <- function(name, scenario, replication, settings, seed, columns, entries) {
    data <- if (is.null(generate)) frame_of(columns) else state$generated
    key <- paste(scenario)
    if (!is.null(entries)) {
      # The workers are on a few scenarios at a time.
      state$graphs <- utils::tail(state$graphs, 64)
      state$graphs[[key]] <- listw_of(entries, nrow(data))
    }
    offers <- alist(
      graph = state$graphs[[key]], scenario = scenario_of(settings), replication = replication, seed = seed
    )
    asked <- lapply(offers[requests[[match(name, labels)]]], eval, environment())
    estimator <- estimators[[match(name, labels)]]
    guarded({
      use_seed(seed)
      # By name, so that a call or a traceback does not spell the values out.
      call <- as.call(c(quote(estimator), quote(data), sapply(names(asked), as.name)))
      state$answer <- eval(call, c(asked, list(estimator = estimator, data = data)))
      estimates_of(state$answer)
    })
  }
  list(
    names = labels, version = as_utf8(paste(version, collapse = " ")), state = state, lacks_graph = lacks_graph,
    estimate = call_estimator, generate = if (!is.null(generate)) call_generator,
    truth = if (is.function(truth)) function(settings) checked_truths(truth(settings_of(settings)))
  )
}

# The user's code runs under seeds of its own, which must not change what the session draws next.
keeping_random_state <- function(work) {
  before <- globalenv()[[".Random.seed"]]
  on.exit({
    suppressWarnings(rm(list = ".Random.seed", envir = globalenv()))
    if (!is.null(before)) list2env(list(.Random.seed = before), globalenv())
  })
  work
}
