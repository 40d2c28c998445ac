# The files that the package's library cannot open, because they need GDAL or R.

map_extensions <- c("shp", "dbf", "gpkg", "geojson", "json")

# These are the defaults of data.missing.
missing_marks <- c("NA", "NaN", "nan", ".", "#N/A", "N/A", "n/a", "<NA>", "NULL", "null")

# Whole numbers that repeat, or that all have one width, may be codes. Measurements seldom do either.
may_be_codes <- function(texts) {
  distinct <- unique(texts)
  all(grepl("^[0-9]+$", distinct)) && length(distinct) > 2 &&
    (2 * length(distinct) <= length(texts) || length(unique(nchar(distinct))) == 1)
}

# Reads a field of text as the program does, which takes its values as the cells of a CSV file.
as_cells <- function(field, marks) {
  if (!is.character(field) || !all(validUTF8(field))) return(field)
  texts <- trimws(field)
  texts[texts %in% c(marks, "")] <- NA
  present <- texts[!is.na(texts)]
  are_numbers <- all(grepl("^[-+]?((0|[1-9][0-9]{0,14})(\\.[0-9]*)?|\\.[0-9]+)([eE][-+]?[0-9]+)?$", present))
  if (are_numbers && !may_be_codes(present)) as.numeric(texts) else texts
}

read_map <- function(path, settings) {
  require_package("sf", paste("Reading", path))
  source <- path
  if (tolower(tools::file_ext(path)) == "zip") {
    members <- utils::unzip(path, list = TRUE)$Name
    if (!any(tolower(tools::file_ext(members)) %in% map_extensions)) {
      refuse(path, " holds no map. Unpack it, and give the path of its table.")
    }
    source <- paste0("/vsizip/", path)
  }
  # QGIS keeps its styles in a table of their own.
  layer <- settings$layer %||% setdiff(sf::st_layers(source)$name, "layer_styles")
  if (length(layer) != 1) refuse(path, " has the layers ", toString(layer), ". Set layer to one of them.")
  options <- sprintf("ENCODING=%s", as.character(settings$encoding))
  map <- sf::st_read(source, layer, options = options, quiet = TRUE, optional = TRUE)
  for (name in names(map)) map[[name]] <- as_cells(map[[name]], unlist(settings$missing) %||% missing_marks)
  map
}

is_map_file <- function(path) is.character(path) && tolower(tools::file_ext(path)) %in% c(map_extensions, "zip")

# NULL for the files that the library reads itself.
read_in_r <- function(path, settings) {
  extension <- tolower(tools::file_ext(path))
  if (!file.exists(path)) return(NULL)
  if (extension == "rds") return(readRDS(path))
  if (extension %in% c("dta", "sav", "zsav", "por", "sas7bdat", "xpt", "xlsx", "xls", "ods", "parquet", "rdata")) {
    refuse(path, " is in a format that R has packages for, such as haven, readxl or arrow. Give the data frame.")
  }
  if (is_map_file(path)) read_map(path, settings)
}
