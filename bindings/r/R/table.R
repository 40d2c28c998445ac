# Data frames, sf objects and the files that R reads, in one form.

# Its columns, row names and any geometry; or else the path of a file that the library reads itself. `settings` are
# those of a config's `data`.
table_of <- function(data, settings = list()) {
  if (is.character(data) && length(data) == 1) {
    path <- path.expand(data)
    data <- read_in_r(path, settings)
    if (is.null(data)) return(path)
  }
  if (!is.list(data)) refuse("the data is a ", class(data)[1], ". Give a data frame, an sf object or a path.")
  columns <- unclass(data)
  attributes(columns) <- list(names = names(data))
  geometry <- settings$geometry %||% attr(data, "sf_column")
  shapes <- if (!is.null(geometry)) columns[[geometry]]
  if (!is.null(geometry)) {
    if (is.null(shapes)) refuse('geometry is "', geometry, '", but the data has no such column. Check its spelling.')
    require_package("sf", "A geometry")
    if (!inherits(shapes, "sfc")) shapes <- sf::st_as_sfc(as.character(shapes))
    columns[[geometry]] <- NULL
  }
  row_names <- attr(data, "row.names") %||% seq_len(max(0, vapply(columns, NROW, 0)))
  columns <- lapply(lapply(columns, with_true_values), without_marks, unlist(settings$missing))
  list(columns = columns, row_names = row_names, geometry = shapes, is_of_plm = inherits(data, "pdata.frame"))
}

with_centers <- function(table, centers, names = center_names) {
  centers <- if (is.data.frame(centers)) do.call(cbind, lent_table(centers)) else as.matrix(centers)
  if (!is.numeric(centers) || any(dim(centers) != c(length(table$row_names), 2))) {
    refuse("coordinates must name two columns, or have two columns of numbers and a row for each of the data's.")
  }
  table$columns[names] <- list(as.vector(centers[, 1]), as.vector(centers[, 2]))
  table
}

columns_in <- function(formula, argument) {
  if (!all(all.names(formula) %in% c("~", "+", all.vars(formula)))) {
    refuse("the formula of ", argument, " may only name columns, as in ~ a + b. Compute them first.")
  }
  all.vars(formula)
}

# Takes the table out of `data` or a study's layout, and leaves its name and its coordinates there.
open_table <- function(section, name, neighbors = NULL) {
  table <- table_of(section$file, section)
  centers <- section$coordinates
  if (inherits(centers, "formula")) section$coordinates <- columns_in(centers, "coordinates")
  if (is.character(table)) return(list(section = utils::modifyList(section, list(file = table))))
  if (is_map_file(section$file)) section[c("layer", "encoding")] <- NULL
  for (key in intersect(c("delimiter", "decimal", "encoding"), names(section))) {
    refuse(key, " says how to read a file of text, and the data is none. Leave it out.")
  }
  section$file <- NULL
  section$file <- name
  section$geometry <- NULL
  if (is.null(centers) && !is.null(table$geometry)) {
    # Rook and queen neighbors among points need the grid, which is regular only in the plane.
    is_grid <- is_contiguity(neighbors) && !has_polygons(table$geometry)
    if (is.null(section$geographic)) {
      if (!is_grid) table$meters_per_unit <- distorted_unit(table$geometry)
      section$geographic <- !is.null(table$meters_per_unit) || is_in_degrees(table$geometry)
    }
    centers <- locations_of(table$geometry, section$geographic)
  }
  if (!is.null(dim(centers))) {
    table <- with_centers(table, centers)
    section$coordinates <- NULL
    section$coordinates <- center_names
  }
  list(section = section, table = table)
}

# The settings of `codings`, and a table of pairs that is lent, if one is.
open_codings <- function(settings) {
  if (!is.list(settings) || !is.data.frame(settings$file)) return(list(settings = settings))
  tables <- list(codings = lent_table(settings$file))
  settings$file <- NULL
  list(settings = c(settings, file = "codings"), tables = tables)
}
