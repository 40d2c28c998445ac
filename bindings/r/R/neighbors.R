# spdep's neighbors and weights, and matrices, as links between the rows of a table.

links_of <- function(first, second, values) {
  list(first = as.integer(first), second = as.integer(second), values = as.numeric(values))
}

is_weights <- function(value) inherits(value, c("nb", "listw", "Matrix")) || is.matrix(value)

# With the number of units and any ids.
listed_links <- function(weights) {
  if (!inherits(weights, c("nb", "listw"))) {
    if (nrow(weights) != ncol(weights)) refuse("neighbors is a matrix that is not square. Give a square one.")
    places <- if (is.matrix(weights)) which(weights != 0, TRUE) else asNamespace("Matrix")$which(weights != 0, TRUE)
    return(c(links_of(places[, 1], places[, 2], weights[places]), list(size = nrow(weights), ids = rownames(weights))))
  }
  nb <- if (inherits(weights, "listw")) weights$neighbours else weights
  second <- unlist(nb)
  first <- rep(seq_along(nb), lengths(unclass(nb)))[second > 0]
  values <- if (inherits(weights, "listw")) as.numeric(unlist(weights$weights)) else rep(1, length(first))
  if (length(values) != length(first) || any(second > length(nb))) {
    refuse("neighbors is not a sound nb or listw: its links and weights do not fit its units. Build it again.")
  }
  links <- links_of(first[values != 0], second[second > 0][values != 0], values[values != 0])
  c(links, list(size = length(nb), ids = attr(nb, "region.id")))
}

# read.csv reads the code 01001 as 1001, and as.character writes 100000 as 1e+05.
as_numbers <- function(labels) {
  if (is.numeric(labels)) labels else suppressWarnings(as.numeric(as.character(labels)))
}

# For each id its row, or NA. NULL unless every row has an id of its own.
rows_by_label <- function(ids, labels) {
  for (spelled in list(identity, as_numbers)) {
    rows <- match(spelled(ids), spelled(labels), incomparables = NA)
    if (identical(sort(rows), seq_along(labels))) return(rows)
  }
  NULL
}

warn_of_other_reading <- function(is_count, by_label) {
  if (is_count && all(by_label == seq_along(by_label))) return()
  caution(
    "ambiguous_ids", "The weights are joined to the data by position, but their ids ",
    if (is_count) "also fit its labels, in another order" else "match neither its id nor its row names",
    '. Set neighbors.id to FALSE to confirm that, or else to a column or "row.names".'
  )
}

# A matrix without names says nothing of a panel's units, which may be sorted or in the order of their first rows.
warn_of_unit_order <- function(units) {
  if (!is.unsorted(units)) return()
  caution(
    "ambiguous_ids", "The weights do not name the panel's units, so those are taken in the order of their first rows: ",
    toString(utils::head(units, 3)), " and so on. Set neighbors.id to FALSE to confirm that, or name them."
  )
}

# Where the ids or the row names merely count from 1, units are joined by position, as spatialreg joins them.
rows_of_units <- function(listed, rows, labelings, is_settled) {
  matches <- Filter(Negate(is.null), if (!is.null(listed$ids)) lapply(labelings, rows_by_label, ids = listed$ids))
  by_label <- if (length(matches) > 0) matches[[1]]
  is_count <- all(listed$ids == seq_len(listed$size)) | identical(names(matches)[1], "count")
  if (!is.null(by_label) && any(is_settled, !is_count, listed$size != rows)) return(by_label)
  if (is_settled && length(labelings) > 0) {
    refuse("neighbors.id names labels that the weights lack, or that repeat. Give each row one of its ids.")
  }
  if (listed$size != rows) {
    refuse(
      "neighbors has ", listed$size, " units and the data ", rows, ", and their ids do not match. ",
      "Build it from the same rows, or name the column of its ids as neighbors.id."
    )
  }
  if (is_count && is.null(by_label)) warn_of_unit_order(labelings$units)
  if (length(labelings) > 0) warn_of_other_reading(is_count, by_label)
  seq_len(rows)
}

# The number of rows, or in a panel of units, and what the ids of weights may refer to.
labelings_of <- function(table, section, column) {
  column_of <- function(name) if (is.character(name)) table$columns[[name]]
  units <- if (is.list(section$panel)) column_of(section$panel$unit)
  firsts <- if (is.null(units)) rep(TRUE, length(table$row_names)) else !duplicated(units) & !is.na(units)
  candidates <- list(id = column_of(section[["id"]]))
  candidates[[if (all(table$row_names == seq_along(table$row_names))) "count" else "names"]] <- table$row_names
  if (!is.null(units)) candidates <- list(units = units)
  if (!is.null(column)) candidates <- list(if (identical(column, "row.names")) table$row_names else column_of(column))
  if (!is.null(column) && !isFALSE(column) && is.null(candidates[[1]])) {
    refuse("neighbors.id is ", deparse1(column), ", but the data has no such column. Check its spelling.")
  }
  list(rows = sum(firsts), labelings = lapply(Filter(Negate(is.null), candidates), `[`, firsts))
}

# Units that the data lacks are dropped with their links.
joined_links <- function(weights, table, section, column) {
  listed <- listed_links(weights)
  if (is.null(table) && is.character(column)) {
    refuse("weights in memory are joined to a file's rows by position. Read it into a data frame.")
  }
  known <- if (is.null(table)) list(rows = listed$size) else labelings_of(table, section, column)
  row_of <- rows_of_units(listed, known$rows, known$labelings, !is.null(column))
  if (anyNA(row_of)) {
    caution(
      "units_not_in_data", "The data lacks ", sum(is.na(row_of)), " of the ", listed$size,
      " units of the weights; dropped with their links."
    )
  }
  is_kept <- !is.na(row_of[listed$first] + row_of[listed$second])
  links_of(row_of[listed$first[is_kept]], row_of[listed$second[is_kept]], listed$values[is_kept])
}

# The settings of `neighbors`, and the links that are lent under `name`, if any are.
open_neighbors <- function(given, table, section, name) {
  settings <- if (is.list(given) && !is_weights(given)) given else list(file = given)
  links <- NULL
  if (isTRUE(settings$type %in% c("rook", "queen")) && has_polygons(table$geometry)) {
    if (!is.null(section$panel)) {
      refuse(
        "a panel's rows repeat their polygons. Build spdep's nb from one period, with the units as its row.names, ",
        "and give that as neighbors."
      )
    }
    links <- contiguity_links(table$geometry, settings$type, settings$snap)
    settings[c("type", "snap")] <- NULL
  } else if (is_weights(settings$file)) {
    links <- joined_links(settings$file, table, section, settings$id)
    settings$id <- NULL
  }
  if (!is.null(links)) settings$file <- name
  list(settings = settings, links = if (!is.null(links)) stats::setNames(list(links), name))
}
