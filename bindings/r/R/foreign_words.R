# Refuses the words of other packages' formulas, which R would evaluate to something that they do not mean there.

foreign_words <- list(
  list(
    words = c("lag", "lead", "diff", "L", "D"),
    reason = "that is no lag in time here, and bml's lag(x) is the mean over a row's neighbors.",
    advice = "Give panel, and write l(x, 1), f(x, 1) or d(x)."
  ),
  list(words = "slag", reason = "bml's spatial lag has another name.", advice = "Write lag(x)."),
  list(words = c("i", "l", "f", "d"), reason = "bml has its own.", advice = "Write it without its package."),
  list(
    words = c("sw", "sw0", "csw", "csw0", "mvsw"), reason = "bml fits one model at a time.",
    advice = "Call update() for each."
  ),
  list(
    words = c("s", "te", "ti", "t2", "lo", "pspline", "ridge"), reason = "bml has no penalized terms.",
    advice = "Write ns(x, df) for a curve."
  ),
  list(
    words = c("cluster", "strata", "frailty", "Error", "G"), reason = "bml has no such special term.",
    advice = "Absorb groups as in y ~ x | g, or name clusters as cluster = ~g."
  )
)

refuse_use <- function(call, ...) refuse("the formula cannot use ", deparse1(call), ": ", paste(...))

# Their functions of those names work only within their own models.
model_packages <- c("stats", "plm", "splm", "fixest", "lfe", "mgcv", "gam", "survival")

is_qualified <- function(head) is_call_to(head, c("::", ":::"))

# A function of the user's own is theirs under any name, and dplyr::lead() in full is known to shift rows.
is_meant_as_written <- function(head, scope) {
  if (is_qualified(head)) return(!as.character(head[[2]]) %in% model_packages)
  found <- get0(as.character(head), scope, mode = "function")
  if (identical(head, quote(lag)) || is.null(found) || is.primitive(found) || isS4(found)) return(FALSE)
  !environmentName(environment(found)) %in% c(model_packages, "base", "dplyr")
}

# `is_padded` is for c(NA, diff(x)), where the user has seen to the length.
kind_of_word <- function(call, is_padded) {
  head <- call[[1]]
  word <- deparse1(if (is_qualified(head)) head[[3]] else head)
  if (is_call_to(call, c("i", "l", "f", "d"))) return(NULL)
  if ((identical(head, quote(lag)) && length(call) == 2) || (is_padded && word == "diff")) return(NULL)
  Find(function(kind) word %in% kind$words, foreign_words)
}

refuse_foreign_calls <- function(expression, scope, is_padded = FALSE) {
  if (!is.call(expression) || is_call_to(expression, "function")) return()
  kind <- kind_of_word(expression, is_padded)
  if (!is.null(kind) && !is_meant_as_written(expression[[1]], scope)) refuse_use(expression, kind$reason, kind$advice)
  lapply(Filter(is.call, as.list(expression)[-1]), refuse_foreign_calls, scope, is_call_to(expression, "c"))
}

# After the bar, lfe writes a slope for each group as g:x.
refuse_varying_slopes <- function(effect, table, scope) {
  if (!is.call(effect)) return()
  value <- function(part) if (!is.null(table)) tryCatch(eval(part, table$columns, scope), error = function(error) NULL)
  parts <- as.list(effect)[-1]
  if (is_call_to(effect, ":") && any(vapply(parts, function(part) is.numeric(value(part)), TRUE))) {
    refuse_use(
      effect, "after the bar that may mean slopes that vary by group.",
      "For those write g[[x]]. For an effect of each combination, write g^x."
    )
  }
  if (is_call_to(effect, c("+", ":", "^", "("))) lapply(parts, refuse_varying_slopes, table, scope)
}

# `table` is NULL for a file, whose formula the library evaluates.
refuse_foreign_words <- function(formula, table, scope) {
  map_variables(formula, function(variable, role) {
    if (is_call_to(variable, "~")) {
      refuse_use(variable, "instruments take no parentheses.", "Write y ~ x | effects | endogenous ~ instruments.")
    }
    if (is_call_to(variable, c("|", "||")) && role == "response") {
      refuse_use(variable, "bml fits one response at a time.", "For a logical or, write it within I().")
    }
    if (is_call_to(variable, c("|", "||"))) {
      refuse_use(
        variable, "bml has no random effects.",
        "Absorb groups after a bar, as in y ~ x | g. For a logical or, write it within I()."
      )
    }
    if (isTRUE(table$is_of_plm) && calls_lag(variable)) {
      refuse_use(
        variable, "for a pdata.frame that is a lag in time, and for bml the mean over a row's neighbors.",
        "For the first write l(x, 1); for the second give as.data.frame(data, keep.attributes = FALSE)."
      )
    }
    refuse_foreign_calls(variable, scope)
    variable
  })
  refuse_varying_slopes(formula_parts(formula)$effects, table, scope)
}
