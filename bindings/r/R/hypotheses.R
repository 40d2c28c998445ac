# Joint tests after a fit.

as_anova <- function(tests, names, heading) {
  field <- function(name) vapply(tests, function(test) test[[name]] %||% NA_real_, 0)
  table <- data.frame(field("df1"), field("df2"), field("statistic"), field("p_value"), row.names = make.unique(names))
  names(table) <- c("Df", "Den Df", "F", "Pr(>F)")
  notes <- unlist(Map(function(test, name) if (!is.null(test$note)) paste0(name, ": ", test$note), tests, names))
  structure(table, heading = c(heading, notes, ""), class = c("anova", "data.frame"))
}

# A factor or a basis has its joint test, and any other term its own.
tests_by_term <- function(fit, method) {
  rows <- term_rows(fit, method)
  groups <- fit$details$term_groups
  joint <- fit$details$tests$joint[[method]]
  group_of <- stats::setNames(rep(names(groups), lengths(groups)), unlist(groups))
  labels <- ifelse(rows$term %in% names(group_of), group_of[rows$term], rows$term)
  test_of <- function(label) {
    row <- rows[match(label, rows$term), ]
    own <- list(df1 = 1, df2 = row$df, statistic = row$statistic^2, p_value = row$p_value)
    if (!label %in% names(groups)) return(own)
    Find(function(test) test$test == label, joint) %||% list(note = "this interval has no joint tests")
  }
  labels <- setdiff(labels, "(Intercept)")
  as_anova(lapply(labels, test_of), labels, paste("Wald tests of each term, given all others, by", method))
}

tests_of_hypotheses <- function(fit, hypotheses, method) {
  labels <- names(hypotheses) %||% character(length(hypotheses))
  labels[labels == ""] <- vapply(hypotheses[labels == ""], toString, "", width = 60)
  settings <- json_of(stats::setNames(lapply(hypotheses, unname), make.unique(labels)), "hypotheses")
  again <- fit_again(fit, paste0("hypotheses=", settings), "a test")
  as_anova(again$details$hypotheses[[method]], labels, paste("Wald tests, by", method))
}

# The terms that the larger model adds must be all that sets the two apart.
test_of_nested <- function(fits, method) {
  fits <- fits[order(vapply(fits, function(fit) length(fit$coefficients), 0))]
  terms <- lapply(fits, function(fit) names(fit$coefficients))
  shared <- lapply(fits, function(fit) c(fit$details[c("response", "family", "absorbed", "weights")], nobs(fit)))
  is_nested <- all(terms[[1]] %in% terms[[2]]) && length(terms[[1]]) < length(terms[[2]])
  if (!is_nested || !identical(shared[[1]], shared[[2]])) {
    refuse("anova() compares two fits to the same rows, of which one has all the other's terms and more. Give such.")
  }
  tests_of_hypotheses(fits[[2]], list(setdiff(terms[[2]], terms[[1]])), chosen_method(fits[[2]], method))
}

anova.bml <- function(object, ..., method = NULL, test = "F") {
  if (!identical(test, "F")) refuse("the tests of bml are Wald's, on F. Leave test out.")
  others <- list(...)
  if (length(others) == 1 && inherits(others[[1]], "bml")) return(test_of_nested(list(object, others[[1]]), method))
  if (length(others) == 0) return(tests_by_term(object, chosen_method(object, method)))
  if (!all(vapply(others, is.character, TRUE))) {
    refuse('anova() takes one more fit, or hypotheses as text, as in anova(fit, size = c("rooms", "area")).')
  }
  tests_of_hypotheses(object, others, chosen_method(object, method))
}

# car's type II leaves out the interactions of the term that it tests. Without any, it is type III.
anova_by_car <- function(mod, type = "II", test.statistic = "F", method = NULL, ...) { # nolint: object_name_linter.
  refuse_extras("Anova")
  if (!type %in% c("III", 3) && any(attr(stats::terms(mod), "order") > 1)) {
    refuse("with interactions, bml tests each term given all others. Ask for that as type = 3.")
  }
  stats::anova(mod, method = method, test = test.statistic)
}
