# Columns on their way to the library, and back.

# As a Date, with the time on the clock as its fraction, as in a file.
clock_days <- function(column) {
  if (inherits(column, "Date")) return(if (is.double(column)) column else .Date(as.numeric(column)))
  clock <- as.POSIXlt(column)
  .Date(as.numeric(as.Date(clock)) + (3600 * clock$hour + 60 * clock$min + clock$sec) / 86400)
}

large_integers <- function(column) {
  if (all(abs(column) < 2^53, na.rm = TRUE)) as.numeric(column) else as.character(column)
}

is_column <- function(column) is.atomic(column) && NCOL(column) == 1 && !is.complex(column) && !is.raw(column)

# Doubles, integers, logicals, factors, dates and UTF-8 text are lent where they lie. NULL for what is no column.
lendable <- function(column) {
  if (inherits(column, c("POSIXt", "Date"))) return(clock_days(column))
  if (!is_column(column)) return(NULL)
  if (inherits(column, "integer64")) return(large_integers(column))
  if (is.factor(column) && !all(validUTF8(levels(column)))) attr(column, "levels") <- enc2utf8(levels(column))
  if (is.character(column)) as_utf8(column) else column
}

# In the C locale, R would turn the bytes of UTF-8 into escapes.
as_utf8 <- function(texts) {
  needs_it <- which(!validUTF8(texts))
  if (length(needs_it) > 0) texts[needs_it] <- enc2utf8(texts[needs_it])
  texts
}

lent_table <- function(columns) {
  names(columns) <- as_utf8(names(columns))
  Filter(Negate(is.null), lapply(columns, lendable))
}

# As doubles and factors.
plain_columns <- function(columns) {
  plain <- function(column) {
    if (all(is.na(column))) return(rep(NA_real_, length(column)))
    if (inherits(column, "Date")) column <- format(.POSIXct(86400 * as.numeric(column), "UTC"))
    if (is.character(column)) factor(column) else if (is.factor(column)) column else as.numeric(column)
  }
  lapply(lent_table(as.list(columns)), plain)
}

frame_of <- function(columns) {
  list2DF(lapply(columns, function(column) if (is.factor(column)) as.character(column) else column))
}
