# Errors and warnings, as conditions with classes.

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "bml_input_error"))
}

caution <- function(code, ...) {
  classes <- c(paste0("bml_", code), "bml_warning")
  warning(warningCondition(paste0(..., " [", code, "]"), code = code, class = classes))
}

# Names the arguments where the library names the program's flags.
in_r_terms <- function(message) {
  message <- sub("^config( with --set)?: ", "", message)
  message <- gsub("pass --force", "pass force = TRUE", message, fixed = TRUE)
  message <- gsub("with bml merge", "with bml_merge()", message, fixed = TRUE)
  gsub(" --(out|method|shard|scenario)\\b", " \\1", message)
}

require_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) refuse(purpose, " needs the package ", package, ". Install it.")
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value
