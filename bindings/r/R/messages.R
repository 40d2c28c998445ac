# Errors and warnings, as conditions with classes.

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "bml_input_error"))
}

caution <- function(code, ...) {
  classes <- c(paste0("bml_", code), "bml_warning")
  warning(warningCondition(paste0(..., " [", code, "]"), code = code, class = classes))
}

require_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) refuse(purpose, " needs the package ", package, ". Install it.")
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value
