# spdep's neighbors and weights, matrices and polygons, handed to the library to be linked with a table's rows.

links_of <- function(first, second, values) {
  list(first = as.integer(first), second = as.integer(second), values = as.numeric(values))
}

is_weights <- function(value) inherits(value, c("nb", "listw", "Matrix")) || is.matrix(value)

# R gives rows and units without names the names "1", "2" and so on.
labels_of <- function(labels) if (isTRUE(all(labels == seq_along(labels)))) seq_along(labels) else labels

lent_units <- function(weights) {
  if (inherits(weights, c("nb", "listw"))) {
    nb <- if (inherits(weights, "listw")) weights$neighbours else weights
    second <- unlist(nb)
    first <- rep(seq_along(nb), lengths(unclass(nb)))[second > 0]
    values <- if (inherits(weights, "listw")) unlist(weights$weights) else rep(1, length(first))
    links <- links_of(first, second[second > 0], values)
    ids <- attr(nb, "region.id") %||% rep(NA_real_, length(nb))
  } else {
    if (nrow(weights) != ncol(weights)) refuse("neighbors is a matrix that is not square. Give a square one.")
    places <- if (is.matrix(weights)) which(weights != 0, TRUE) else asNamespace("Matrix")$which(weights != 0, TRUE)
    links <- links_of(places[, 1], places[, 2], weights[places])
    ids <- rownames(weights) %||% rep(NA_real_, nrow(weights))
  }
  list(tables = list(units = lent_table(list(id = labels_of(ids)))), links = list(units = links))
}

# The settings of `neighbors`, and any links that are lent under `name`, with what the library said of them.
open_neighbors <- function(given, table, section, name, quiet = TRUE) {
  settings <- if (is.list(given) && !is_weights(given)) given else list(file = given)
  if (is_contiguity(settings) && has_polygons(table$geometry)) {
    used_up <- c("type", "snap")
    loans <- list(tables = list(vertices = vertices_of(table$geometry)), links = list())
    section$geographic <- is_in_degrees(table$geometry)
  } else if (is_weights(settings$file)) {
    used_up <- "id"
    loans <- lent_units(settings$file)
  } else {
    return(list(settings = settings))
  }
  if (!is.null(settings$file) && !identical(settings$type %||% "file", "file")) {
    refuse("neighbors has both a type and a file. Give one or the other.")
  }
  if (!is.null(table)) {
    loans$tables$rows <- lent_table(list(row.names = labels_of(table$row_names)))
    loans$tables$data <- lent_table(table$columns)
  }
  settings$file <- name
  config <- json_of(list(data = section, neighbors = settings, first_row = 1))
  response <- call_library("link", config = config, loans = loans, quiet = quiet)
  found <- response$tables$links
  settings[used_up] <- NULL
  links <- links_of(found$first + 1, found$second + 1, found$value)
  c(list(settings = settings, links = stats::setNames(list(links), name)), response[c("warnings", "notes")])
}
