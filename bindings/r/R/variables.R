# A formula's variables, evaluated as lm evaluates them.
#
# Arithmetic on numbers is left to the library, which can then follow a variable into marginal effects and curves. R
# computes all else, and lends it as a column whose name stands in braces. A recipe says how, so that new rows can be
# treated alike.

plain_functions <- c(
  "(", "I", "+", "-", "*", "/", "^", "==", "!=", "<", "<=", ">", ">=", "log2", "log10", "log1p", "log", "sqrt", "exp",
  "abs", "asinh", "sin", "cos", "offset"
)

# These take knots or centers from the rows, and have these settings.
basis_settings <- list(
  poly = c("degree", "raw"), ns = c("df", "knots"), bs = c("df", "knots", "degree"), scale = character()
)

# What the library's formulas offer and R's search path may lack.
formula_functions <- list(
  ns = splines::ns, bs = splines::bs,
  year = function(x) as.POSIXlt(x)$year + 1900L,
  month = function(x) as.POSIXlt(x)$mon + 1L,
  quarter = function(x) as.POSIXlt(x)$mon %/% 3L + 1L
)

scope_of <- function(env) {
  is_absent <- !vapply(names(formula_functions), exists, TRUE, envir = env, mode = "function")
  list2env(formula_functions[is_absent], parent = env)
}

value_of <- function(expression, table, scope) {
  tryCatch(with_true_values(eval(expression, table$columns, scope)), error = function(error) {
    refuse("cannot compute ", deparse1(expression), " from the data: ", conditionMessage(error), ".")
  })
}

calls_own_function <- function(call, names, scope) {
  if (!is_call_to(call, names)) return(FALSE)
  name <- as.character(call[[1]])
  identical(get0(name, scope, mode = "function"), formula_functions[[name]] %||% get(name, asNamespace("stats")))
}

is_plain_arithmetic <- function(expression, table, scope) {
  if (is.name(expression)) {
    value <- value_of(expression, table, scope)
    return(all(is.numeric(value), !is.object(value), is.null(dim(value)), length(value) == length(table$row_names)))
  }
  if (!is.call(expression)) return(is.numeric(expression) && is.finite(expression))
  if (is_call_to(expression, "lag") || is_word_of_library(expression, scope)) return(TRUE)
  calls_own_function(expression, plain_functions, scope) && is.null(names(expression)) &&
    all(vapply(as.list(expression)[-1], is_plain_arithmetic, TRUE, table, scope))
}

is_plain_basis <- function(call, table, scope) {
  if (!calls_own_function(call, names(basis_settings), scope) || length(call) < 2) return(FALSE)
  labels <- names(call) %||% character(length(call))
  settings <- basis_settings[[as.character(call[[1]])]]
  is_literal <- function(setting) all(all.names(setting) %in% c("c", "-")) && !is.null(setting)
  all(
    labels[2] == "", labels[-(1:2)] %in% c(settings, if (length(settings) > 0) ""),
    vapply(as.list(call)[-(1:2)], is_literal, TRUE), is_plain_arithmetic(call[[2]], table, scope)
  )
}

calls_lag <- function(expression) {
  is.call(expression) && (is_call_to(expression, "lag") || any(unlist(lapply(expression, calls_lag))))
}

# The columns that a recipe makes of a value, by name.
columns_by <- function(recipe, value, rows) {
  if (NROW(value) != rows) {
    refuse(recipe$label, " has ", NROW(value), " values, and the data has ", rows, " rows. Give one for each.")
  }
  value <- in_units(value, recipe$units, recipe$label)
  if (!is.null(recipe$contrasts)) {
    value <- recipe$contrasts[match(as.character(value), rownames(recipe$contrasts)), , drop = FALSE]
  }
  if (recipe$role == "term" && inherits(value, c("Date", "POSIXt"))) value <- as.numeric(value)
  if (recipe$role == "term" && is.character(value)) value <- factor(value)
  if (is.null(dim(value))) return(stats::setNames(list(value), recipe$name))
  suffixes <- if (ncol(value) == 1 && is.null(recipe$contrasts)) "" else colnames(value) %||% seq_len(ncol(value))
  columns <- lapply(seq_len(ncol(value)), function(column) as.vector(unclass(value)[, column]))
  stats::setNames(columns, paste0(if (identical(suffixes, "")) recipe$name else recipe$label, suffixes))
}

takes_levels <- function(value) is.factor(value) || is.character(value) || is.logical(value)

# NULL for treatment contrasts, which the library makes itself. lm drops the levels that no row in use has.
contrasts_of <- function(value, label, formula, is_used) {
  if (!takes_levels(value)) return(NULL)
  if (is.logical(value)) value <- factor(value)
  kind <- attr(value, "contrasts") %||% getOption("contrasts")[[1 + is.ordered(value)]]
  present <- if (!identical(kind, "contr.treatment")) factor(value[is_used])
  if (nlevels(present) < 2 || !takes_contrasts(label, formula)) return(NULL)
  contrasts <- stats::contrasts(if (nlevels(present) == nlevels(value)) value else present)
  structure(contrasts, dimnames = list(levels(present), colnames(contrasts)))
}

takes_contrasts <- function(label, formula) {
  parts <- formula_parts(formula)
  terms <- stats::terms(stats::as.formula(call("~", sum_of(c(parts$predictors, parts$endogenous, parts$instruments)))))
  factors <- attr(terms, "factors")
  codes <- if (label %in% rownames(factors)) setdiff(factors[label, ], 0)
  has_intercept <- attr(terms, "intercept") == 1 || !is.null(parts$effects)
  if (has_intercept && length(codes) <= 1) return(identical(codes, 1) || identical(codes, 1L))
  refuse(
    label, " has contrasts of its own, and the formula lacks an intercept or a term that they need. ",
    "Add it, or write factor(", label, ", ordered = FALSE)."
  )
}

recipe_for <- function(variable, role) {
  label <- deparse1(variable, backtick = TRUE)
  list(call = variable, label = label, name = if (is.name(variable)) as.character(variable) else label, role = role)
}

# What R must compute: variables, and the arguments of lag() within them. `leaves_bases` is for the library's own.
recipes_in <- function(formula, table, scope, leaves_bases) {
  recipes <- list()
  add <- function(variable, role) {
    recipe <- recipe_for(variable, role)
    if (is.null(recipes[[recipe$label]]) || role == "term") recipes[[recipe$label]] <<- recipe
  }
  take <- function(variable, role) {
    is_left <- is.call(variable) && role != "effect" && is_left_to_library(variable, table, scope, leaves_bases)
    if (is_left && role == "term") is_left <- !needs_contrasts_of_r(variable, table, scope)
    if (is_left) {
      for (argument in Filter(function(part) length(all.vars(part)) > 0, as.list(variable)[-1])) take(argument, role)
    } else if (calls_lag(variable)) {
      refuse("R cannot compute ", deparse1(variable), ", since only bml knows the neighbors. Put lag() outermost.")
    } else if (calls_word_of_library(variable, scope)) {
      refuse("R cannot compute ", deparse1(variable), ". Put i(), l(), f() or d() outermost, and before the bar.")
    } else {
      add(variable, role)
    }
    variable
  }
  map_variables(formula, take)
  recipes
}

needs_contrasts_of_r <- function(call, table, scope) {
  getOption("contrasts")[[1]] != "contr.treatment" && !needs_library(call, scope) &&
    takes_levels(value_of(call, table, scope))
}

needs_library <- function(call, scope) calls_lag(call) || calls_word_of_library(call, scope)

is_left_to_library <- function(call, table, scope, leaves_bases) {
  is_factor_of_numbers <- calls_own_function(call, "factor", scope) && length(call) == 2 && is.name(call[[2]])
  is_plain_arithmetic(if (is_factor_of_numbers) call[[2]] else call, table, scope) ||
    calls_own_function(call, "offset", scope) ||
    ((leaves_bases || needs_library(call, scope)) && is_plain_basis(call, table, scope))
}

in_braces <- function(name) paste0("{", gsub("([\\\\}])", "\\\\\\1", name), "}")

# The formula as the library reads it. `made` has the columns of each recipe.
formula_text <- function(formula, made) {
  names <- character()
  placeholder <- function(name) {
    names <<- c(names, name)
    as.name(paste0(".bml", length(names), "."))
  }
  rewrite <- function(variable, role) {
    columns <- names(made[[deparse1(variable, backtick = TRUE)]])
    if (is.name(variable) && identical(columns, as.character(variable))) return(variable)
    if (length(columns) > 1 && role != "term") {
      refuse(deparse1(variable), " has several columns, so it can only be a term of its own. Give one column.")
    }
    if (length(columns) > 1) return(sum_of(lapply(columns, placeholder)))
    if (length(columns) == 1) return(placeholder(columns))
    if (is.call(variable)) as.call(c(variable[[1]], lapply(as.list(variable)[-1], rewrite, "argument"))) else variable
  }
  text <- gsub(" {5}", " ", deparse1(map_variables(formula, rewrite)))
  for (index in seq_along(names)) {
    marks <- regexpr(paste0(".bml", index, "."), text, fixed = TRUE)
    regmatches(text, marks) <- in_braces(names[index])
  }
  as_utf8(text)
}

merged_columns <- function(made) {
  columns <- do.call(c, unname(made))
  if (anyDuplicated(names(columns))) {
    refuse("two variables would be named ", names(columns)[anyDuplicated(names(columns))], ". Rename one.")
  }
  for (name in names(columns)) {
    if (is.null(lendable(columns[[name]]))) refuse(name, " is a ", class(columns[[name]])[1], ". Make it a vector.")
  }
  columns
}

# The formula's text, its columns, and their recipes. `is_kept` marks the rows that other settings leave.
evaluated_formula <- function(formula, table, scope, is_kept) {
  evaluated <- function(recipes, known = list()) {
    lapply(recipes, function(recipe) known[[recipe$label]] %||% value_of(recipe$call, table, scope))
  }
  recipes <- recipes_in(formula, table, scope, leaves_bases = TRUE)
  values <- evaluated(recipes)
  rows <- length(table$row_names)
  for (value in Filter(function(value) is.atomic(value) && NROW(value) == rows && anyNA(value), values)) {
    is_kept <- is_kept & stats::complete.cases(value)
  }
  # lm takes knots and centers before it drops any row, and the library after.
  if (!all(is_kept)) {
    recipes <- recipes_in(formula, table, scope, leaves_bases = FALSE)
    values <- evaluated(recipes, values)
  }
  completed <- function(recipe, value) {
    if (recipe$role == "term") recipe$contrasts <- contrasts_of(value, recipe$label, formula, is_kept)
    recipe$units <- units_of(value)
    if (is.call(recipe$call)) recipe$call <- stats::makepredictcall(value, recipe$call)
    recipe
  }
  recipes <- Map(completed, recipes, values)
  made <- Map(columns_by, recipes, values, rows)
  list(text = formula_text(formula, made), columns = merged_columns(made), recipes = recipes)
}

# The same columns for new rows, which need no response and no instruments.
new_columns <- function(recipes, formula, table, scope) {
  parts <- formula_parts(formula)
  needed <- unlist(lapply(parts[c("predictors", "effects", "endogenous")], all.vars))
  recipes <- Filter(function(recipe) recipe$role != "response" && all(all.vars(recipe$call) %in% needed), recipes)
  made <- lapply(recipes, function(recipe) {
    columns_by(recipe, value_of(recipe$call, table, scope), length(table$row_names))
  })
  merged_columns(made)
}
