# Data frames, sf objects and the files that R reads, in one form.

# NULL for the files that the library reads itself.
read_in_r <- function(path, layer) {
  extension <- tolower(tools::file_ext(path))
  if (!file.exists(path)) return(NULL)
  if (extension == "rds") return(readRDS(path))
  if (extension %in% c("dta", "sav", "zsav", "por", "sas7bdat", "xpt", "xlsx", "xls", "ods", "parquet", "rdata")) {
    refuse(path, " is in a format that R has packages for, such as haven, readxl or arrow. Give the data frame.")
  }
  if (!extension %in% c("shp", "dbf", "gpkg", "geojson", "json", "zip")) return(NULL)
  require_package("sf", paste("Reading", path))
  source <- if (extension == "zip") paste0("/vsizip/", path) else path
  do.call(sf::st_read, c(list(source, quiet = TRUE), layer = layer))
}

# Its columns, row names and any geometry; or else the path of a file that the library reads itself.
table_of <- function(data, layer = NULL, geometry = NULL) {
  if (is.character(data) && length(data) == 1) {
    path <- path.expand(data)
    data <- read_in_r(path, layer)
    if (is.null(data)) return(path)
  }
  if (!is.list(data)) refuse("the data is a ", class(data)[1], ". Give a data frame, an sf object or a path.")
  columns <- unclass(data)
  attributes(columns) <- list(names = names(data))
  geometry <- geometry %||% attr(data, "sf_column")
  shapes <- if (!is.null(geometry)) columns[[geometry]]
  if (!is.null(geometry)) {
    if (is.null(shapes)) refuse('geometry is "', geometry, '", but the data has no such column. Check its spelling.')
    require_package("sf", "A geometry")
    if (!inherits(shapes, "sfc")) shapes <- sf::st_as_sfc(as.character(shapes))
    columns[[geometry]] <- NULL
  }
  row_names <- attr(data, "row.names") %||% seq_len(max(0, vapply(columns, NROW, 0)))
  list(columns = columns, row_names = row_names, geometry = shapes)
}

with_centers <- function(table, centers) {
  centers <- as.matrix(centers)
  if (!is.numeric(centers) || any(dim(centers) != c(length(table$row_names), 2))) {
    refuse("coordinates must name two columns, or have two columns of numbers and a row for each of the data's.")
  }
  table$columns[center_names] <- list(as.vector(centers[, 1]), as.vector(centers[, 2]))
  table
}

# Takes the table out of `data` or a study's layout, and leaves its name and its coordinates there.
open_table <- function(section, name) {
  table <- table_of(section$file, section$layer, section$geometry)
  if (is.character(table)) return(list(section = utils::modifyList(section, list(file = table))))
  if (is.character(section$file)) section$layer <- NULL
  section$file <- NULL
  section$file <- name
  section$geometry <- NULL
  centers <- section$coordinates
  if (inherits(centers, "formula")) section$coordinates <- all.vars(centers)
  if (is.null(centers) && !is.null(table$geometry)) {
    centers <- centers_of(table$geometry)
    section$geographic <- section$geographic %||% is_in_degrees(table$geometry)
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
  tables <- list(codings = lent_table(as.list(settings$file)))
  settings$file <- NULL
  list(settings = c(settings, file = "codings"), tables = tables)
}
