# fixest's words that the library evaluates itself: i(), l(), f() and d(), and slopes after the bar.

# A function of the user's own is theirs under any name.
is_word_of_library <- function(call, scope) {
  is_call_to(call, c("i", "l", "f", "d")) && !is_meant_as_written(call[[1]], scope)
}

calls_word_of_library <- function(expression, scope) {
  is.call(expression) &&
    (is_word_of_library(expression, scope) || any(unlist(lapply(expression, calls_word_of_library, scope))))
}

as_setting <- function(value) {
  if (is.object(value)) as.character(value) else if (is.numeric(value)) as.double(value) else value
}

# Puts their values in place of the settings of those words, as for ref = last_year.
with_known_settings <- function(expression, table, scope) {
  if (!is.call(expression)) return(expression)
  is_word <- is_word_of_library(expression, scope)
  labels <- names(expression) %||% character(length(expression))
  variables <- if (identical(expression[[1]], quote(i))) 2 else 1
  is_setting <- is_word & (labels %in% c("ref", "keep", "k") | (labels == "" & seq_along(labels) > 1 + variables))
  for (place in which(vapply(expression, is.language, TRUE))[-1]) {
    if (!is_setting[place]) {
      if (is.call(expression[[place]])) expression[[place]] <- with_known_settings(expression[[place]], table, scope)
    } else if (!all(all.names(expression[[place]]) %in% c("c", ":", "-"))) {
      expression[[place]] <- as_setting(unname(value_of(expression[[place]], table, scope)))
    }
  }
  expression
}

# After the bar, g[x] means slopes, unless g is a list or a matrix, or the index is no variable.
with_indexing_marked <- function(effect, table, scope) {
  if (is_call_to(effect, c("+", "^", ":", "("))) {
    return(as.call(c(effect[[1]], lapply(as.list(effect)[-1], with_indexing_marked, table, scope))))
  }
  if (!has_slopes(effect)) return(effect)
  whole <- tryCatch(eval(effect[[2]], table$columns, scope), error = function(error) NULL)
  if (is.list(whole) || !is.null(dim(whole))) call("I", effect) else effect
}

has_slopes <- function(effect) {
  is_call_to(effect, c("[", "[[")) && all(lengths(lapply(as.list(effect)[-1], all.vars)) > 0)
}

# `table` is NULL for a file.
with_words_settled <- function(formula, table, scope) {
  parts <- lapply(formula_parts(formula), with_known_settings, table, scope)
  parts$effects <- with_indexing_marked(parts$effects, table, scope)
  stats::as.formula(joined_parts(parts), environment(formula))
}
