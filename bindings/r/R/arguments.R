# Methods must take `...`, and so would pass over arguments that mean something for other models.

# What to do instead, by a pattern of the argument's name.
advice_on_arguments <- c(
  "^\\.?(cluster|vcov|se|ssc|robust)" = paste(
    "The intervals already allow for dependence between nearby rows.",
    "For clusters of your own, fit with cluster = ~group."
  ),
  "level$" = "Fit with inference = list(level = ...), or ask confint() or tidy().",
  "^stage$" = "The first stages are in summary(), and in the table first_stage.",
  "^method$" = "Fit with that method as inference = list(headline = ...)."
)

# These only say how another model's numbers or messages would look.
display_arguments <- c("digits", "quote", "na.print", "print.gap", "right", "max", "width", "useSource")

# Refuses what the caller's `...` holds, but for NULL, `verbose` and the names in `idle`, which other packages pass to
# any model and which cannot change this answer.
refuse_extras <- function(generic, idle = character()) {
  caller <- parent.frame()
  names <- eval(quote(...names()), caller) %||% character(eval(quote(...length()), caller))
  for (place in which(!names %in% c(idle, "verbose"))) {
    if (isTRUE(try(is.null(eval(call("...elt", place), caller)), silent = TRUE))) next
    name <- names[place]
    if (name %in% c("", NA)) refuse(generic, "() got more arguments than it takes for bml. Leave the last out.")
    advice <- advice_on_arguments[vapply(names(advice_on_arguments), grepl, TRUE, name)]
    refuse(generic, "() has no argument ", name, " for bml. ", c(advice, "Leave it out.")[1])
  }
}
