# The parts of a model that other packages ask for. NAMESPACE registers sandwich's methods once that is loaded.

terms.bml <- function(x, ...) {
  refuse_extras("terms")
  whole <- formula(x)
  parts <- formula_parts(whole)
  right <- Reduce(function(left, part) call("+", left, part), c(parts$endogenous), parts$predictors)
  stats::terms(stats::as.formula(call("~", parts$response, right), environment(whole)))
}

# A fit keeps neither table, so this repeats it. The rows are those of fitted(), without any that were excluded.
matrix_of <- function(fit, table, method = NULL) {
  overrides <- c("export.matrix=true", paste0("inference.headline=", chosen_method(fit, method)))
  columns <- fit_again(fit, overrides, paste("the", table))[[table]]
  values <- as.matrix(columns[-1])
  if (is.null(fit$frame)) return(structure(values, dimnames = list(columns[[1]], colnames(values))))
  shown <- shown_rows(fit, excludes = FALSE)
  values <- values[match(shown, fit$frame$rows), , drop = FALSE]
  structure(values, dimnames = list(fit$frame$row_names[shown], colnames(values)))
}

model.matrix.bml <- function(object, ...) {
  refuse_extras("model.matrix")
  matrix_of(object, "matrix")
}

logLik.bml <- function(object, method = NULL, ...) {
  refuse_extras("logLik")
  known <- Filter(function(own) !is.null(own$loglik), object$details$fit_statistics$estimators)
  wanted <- estimator_of(chosen_method(object, method))
  if (is.null(method) && length(known) > 0 && !wanted %in% names(known)) {
    message(wanted, " maximizes no likelihood of all rows. This is that of ", names(known)[1], ".")
    wanted <- names(known)[1]
  }
  own <- known[[wanted]] %||% refuse(wanted, " maximizes no likelihood of all rows here. Compare fits by anova().")
  structure(own$loglik, df = round(own$aic / 2 + own$loglik), nobs = nobs(object), class = "logLik")
}

# These scores are the influence function, so their bread is the identity.
estfun_fit <- function(x, method = NULL, ...) {
  refuse_extras("estfun")
  nobs(x) * matrix_of(x, "influence", method)
}

bread_fit <- function(x, ...) {
  refuse_extras("bread")
  terms <- names(x$coefficients)
  structure(diag(length(terms)), dimnames = list(terms, terms))
}

# sandwich's own method would take the scores for residuals times the model matrix.
vcov_hc_fit <- function(x, type = "HC1", method = NULL, ...) {
  refuse_extras("vcovHC")
  if (!isTRUE(type %in% c("HC0", "HC1"))) refuse('bml has no hat values. Give type = "HC0" or "HC1".')
  influence <- matrix_of(x, "influence", method)
  crossprod(influence) * if (type == "HC1") nrow(influence) / (nrow(influence) - ncol(influence)) else 1
}
