example_file <- function(name) system.file("extdata", name, package = "bml")

sales <- read.csv(example_file("lucas.csv"))[seq(1, 25357, 8), ]

without_cautions <- function(work) suppressWarnings(work, classes = "bml_warning")

# Passes the call on as it was written, as lm's callers must.
fit_sales <- function(formula, data = sales, ..., methods = c("besag/jackknife", "ols/classical")) {
  call <- match.call()
  call[[1]] <- quote(bml)
  call[c("data", "coordinates", "codings", "methods")] <- list(
    call$data %||% quote(sales), c("east", "north"), list(count = 10), methods
  )
  without_cautions(eval(call, parent.frame()))
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value
