# The parts of a formula, as in y ~ predictors | effects | endogenous ~ instruments.

is_call_to <- function(expression, names) {
  is.call(expression) && is.name(expression[[1]]) && as.character(expression[[1]]) %in% names
}

# Replaces each variable by visit(variable, role), where the role is "response", "term" or "effect".
map_variables <- function(formula, visit) {
  walk <- function(part, role) {
    if (is.numeric(part)) return(part)
    if (is_call_to(part, "%in%")) part[[1]] <- as.name(":")
    if (role == "effect" && has_slopes(part)) {
      return(as.call(c(part[[1]], walk(part[[2]], role), lapply(as.list(part)[-(1:2)], visit, "term"))))
    }
    if (!is_call_to(part, c("+", "-", "*", "/", ":", "^", "("))) return(visit(part, role))
    as.call(c(part[[1]], lapply(as.list(part)[-1], walk, role)))
  }
  parts <- formula_parts(formula)
  parts$response <- visit(parts$response, "response")
  for (name in intersect(c("predictors", "effects", "endogenous", "instruments"), names(parts))) {
    parts[[name]] <- walk(parts[[name]], if (name == "effects") "effect" else "term")
  }
  joined_parts(parts)
}

formula_parts <- function(formula) {
  if (length(formula) != 3) refuse("the formula has no response. Write it as y ~ x.")
  has_instruments <- is_call_to(formula[[2]], "~") && is_call_to(formula[[2]][[length(formula[[2]])]], "|")
  model <- if (has_instruments) formula[[2]] else formula
  parts <- list(response = model[[2]], predictors = model[[3]])
  if (has_instruments) {
    parts[c("predictors", "endogenous", "instruments")] <- list(model[[3]][[2]], model[[3]][[3]], formula[[3]])
  }
  if (is_call_to(parts$predictors, "|")) parts[c("predictors", "effects")] <- as.list(parts$predictors)[2:3]
  if (is_call_to(parts$response, "~") || is_call_to(parts$predictors, "|") || is_call_to(parts$instruments, "|")) {
    refuse("the formula has too many parts. Write it as y ~ x | effects | endogenous ~ instruments, or leave some out.")
  }
  parts
}

joined_parts <- function(parts) {
  right <- Reduce(function(left, part) call("|", left, part), c(parts$effects, parts$endogenous), parts$predictors)
  model <- call("~", parts$response, right)
  if (is.null(parts$instruments)) model else call("~", model, parts$instruments)
}

sum_of <- function(terms) call("(", Reduce(function(left, term) call("+", left, term), terms))

# A dot stands for the columns that have no other job.
without_dot <- function(formula, columns) {
  parts <- formula_parts(formula)
  others <- setdiff(columns, unlist(lapply(parts[names(parts) != "predictors"], all.vars)))
  map_variables(formula, function(variable, role) {
    if (!identical(variable, quote(.))) return(variable)
    if (length(others) == 0) refuse("the formula's dot stands for no column. Name the predictors.")
    sum_of(lapply(others, as.name))
  })
}

# Each part is updated by itself, and one that the change leaves out stays.
updated_formula <- function(formula, change) {
  if (length(change) == 2) change <- call("~", quote(.), change[[2]])
  parts <- formula_parts(formula)
  news <- formula_parts(change)
  for (name in setdiff(names(news), "response")) {
    old <- stats::as.formula(call("~", parts$response, parts[[name]] %||% 1))
    updated <- stats::update.formula(old, call("~", news$response, news[[name]]))
    parts[[name]] <- if (name == "predictors" || !is.numeric(updated[[3]])) updated[[3]]
  }
  parts$response <- do.call(substitute, list(news$response, list(. = parts$response)))
  stats::as.formula(joined_parts(parts), environment(formula))
}
