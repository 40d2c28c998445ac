# Columns on their way to the library, and back.

# As a Date, with the time on the clock as its fraction, as in a file.
clock_days <- function(column) {
  if (inherits(column, "Date")) return(if (is.double(column)) column else .Date(as.numeric(column)))
  clock <- as.POSIXlt(column)
  .Date(as.numeric(as.Date(clock)) + (3600 * clock$hour + 60 * clock$min + clock$sec) / 86400)
}

# A vector that was read back by readRDS() has its class, but R does not load the package that has its methods.
load_methods_of <- function(column) {
  home <- if (inherits(column, "integer64")) "bit64" else if (inherits(column, "units")) "units"
  for (package in setdiff(c(home, attr(class(column), "package")), ".GlobalEnv")) {
    require_package(package, paste("A column of the class", class(column)[1]))
  }
}

# haven keeps the codes that SPSS declares as missing among the values, and lists them in attributes.
without_user_missing <- function(column) {
  codes <- unclass(column)
  range <- attr(column, "na_range")
  is_missing <- codes %in% attr(column, "na_values")
  if (length(range) == 2) is_missing <- is_missing | (codes >= range[1] & codes <= range[2]) %in% TRUE
  codes[is_missing] <- NA
  structure(codes, class = oldClass(column))
}

# Mends the vectors on which R's own functions, such as log() or ifelse(), would see other numbers than the values.
with_true_values <- function(column) {
  if (!is.atomic(column) || !is.object(column)) return(column)
  if (inherits(column, "haven_labelled_spss")) return(without_user_missing(column))
  if (!identical(class(column), "integer64") || !requireNamespace("bit64", quietly = TRUE)) return(column)
  # A double would lose the last digits of a larger one, which may be an id.
  if (all(abs(column) < 2^53, na.rm = TRUE)) as.numeric(column) else column
}

# The library applies data.missing too, but not before R has computed terms from the column.
without_marks <- function(column, marks) {
  if (length(marks) == 0 || !is_column(column)) return(column)
  values <- if (is.factor(column)) as.character(column) else lendable(column)
  marks <- if (is.character(values)) as.character(marks) else suppressWarnings(as.numeric(marks))
  if (is.character(values) || is.numeric(values)) column[!is.na(values) & values %in% marks] <- NA
  column
}

# A class may keep other numbers than it stands for, as lubridate's periods do, so its own methods are asked.
numbers_of_class <- function(column) {
  load_methods_of(column)
  if (inherits(column, "integer64")) return(column)
  numbers <- if (inherits(column, "haven_labelled")) as.vector(unclass(column)) else as.numeric(column)
  numbers[is.na(column)] <- NA
  numbers
}

units_of <- function(column) if (inherits(column, c("difftime", "units"))) attr(column, "units")

# New rows may measure in hours what the fitted ones did in days.
in_units <- function(column, units, name) {
  if (is.null(units) || is.null(units_of(column)) || identical(units_of(column), units)) return(column)
  load_methods_of(column)
  tryCatch(`units<-`(column, value = units), error = function(error) {
    refuse(name, " is in other units than in the fit: ", conditionMessage(error), ". Convert it.")
  })
}

is_column <- function(column) is.atomic(column) && NCOL(column) == 1 && !is.complex(column) && !is.raw(column)

# Doubles, integers, logicals, factors, dates and UTF-8 text are lent where they lie. NULL for what is no column.
lendable <- function(column) {
  if (inherits(column, c("POSIXt", "Date"))) return(clock_days(column))
  if (!is_column(column)) return(NULL)
  if (is.factor(column)) return(with_utf8_levels(column))
  if (is.object(column) && typeof(column) %in% c("double", "integer")) {
    return(tryCatch(numbers_of_class(with_true_values(column)), error = function(error) NULL))
  }
  if (is.character(column)) as_utf8(column) else column
}

# In the C locale, R would turn the bytes of UTF-8 into escapes.
as_utf8 <- function(texts) {
  needs_it <- which(!validUTF8(texts) | Encoding(texts) == "latin1")
  if (length(needs_it) > 0) texts[needs_it] <- enc2utf8(texts[needs_it])
  texts
}

with_utf8_levels <- function(column) {
  if (!all(validUTF8(levels(column)))) attr(column, "levels") <- as_utf8(levels(column))
  column
}

lent_table <- function(columns) {
  columns <- stats::setNames(as.list(columns), as_utf8(as.character(names(columns))))
  Filter(Negate(is.null), lapply(columns, lendable))
}

# As doubles and factors.
plain_columns <- function(columns) {
  plain <- function(column) {
    if (all(is.na(column))) return(rep(NA_real_, length(column)))
    if (inherits(column, "Date")) column <- format(.POSIXct(86400 * as.numeric(column), "UTC"))
    if (is.character(column)) factor(column) else if (is.factor(column)) column else as.numeric(column)
  }
  lapply(lent_table(columns), plain)
}

frame_of <- function(columns) {
  list2DF(lapply(columns, function(column) if (is.factor(column)) as.character(column) else column))
}
