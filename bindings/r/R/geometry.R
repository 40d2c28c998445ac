# Locations and outlines from sf's geometries.

# The names that the library gives to a geometry's coordinates.
center_names <- c("(east)", "(north)")

is_in_degrees <- function(geometry) isTRUE(sf::st_is_longlat(geometry))

# The points, or the centroids of other shapes in the plane of their coordinates, as a matrix.
centers_of <- function(geometry) {
  if (inherits(geometry, "sfc_POINT")) return(sf::st_coordinates(geometry)[, 1:2, drop = FALSE])
  shapes <- sf::st_zm(sf::st_set_crs(geometry, NA))
  is_split <- logical(length(shapes))
  if (is_in_degrees(geometry)) {
    # A shape across 180 degrees is put together east of it.
    bounds <- vapply(shapes, sf::st_bbox, numeric(4))
    is_split <- (bounds[3, ] - bounds[1, ] > 180 & bounds[2, ] > -89.9 & bounds[4, ] < 89.9) %in% TRUE
    shift <- function(xy) cbind(xy[, 1] + 360 * (xy[, 1] < 0), xy[, 2])
    for (row in which(is_split)) shapes[[row]][] <- rapply(unclass(shapes[[row]]), shift, how = "replace")
  }
  centers <- sf::st_coordinates(sf::st_centroid(shapes))[, 1:2, drop = FALSE]
  centers[, 1] <- centers[, 1] - 360 * (is_split & centers[, 1] > 180)
  centers
}

is_projected <- function(geometry) isTRUE(startsWith(sf::st_crs(geometry)$wkt, "PROJCRS"))

degrees_of <- function(points, geometry) {
  is_known <- is.finite(rowSums(points))
  known <- points[is_known, , drop = FALSE]
  points[is_known, ] <- sf::sf_project(sf::st_crs(geometry), sf::st_crs("OGC:CRS84"), known, keep = TRUE, warn = FALSE)
  points
}

locations_of <- function(geometry, on_globe) {
  if (isTRUE(on_globe) && is_projected(geometry)) degrees_of(centers_of(geometry), geometry) else centers_of(geometry)
}

# The meters in a unit of a projection that is over 5% from true scale at an edge of the data, or else NULL.
distorted_unit <- function(geometry) {
  if (!is_projected(geometry)) return(NULL)
  points <- centers_of(geometry)
  edges <- points[rep(unlist(c(apply(points, 2, which.min), apply(points, 2, which.max))), each = 4), , drop = FALSE]
  text <- sf::st_crs(geometry)$wkt
  units <- regmatches(text, gregexec('LENGTHUNIT\\["[^"]*",([0-9.]+)', text))[[1]]
  # The axes come last in a reference system's text.
  meters <- as.numeric(units[2, ncol(units)])
  # Each edge takes a step of 100 m in four directions.
  angles <- rep_len(0:3 * pi / 4, nrow(edges))
  starts <- degrees_of(edges, geometry) * pi / 180
  steps <- degrees_of(edges + 100 / meters * cbind(cos(angles), sin(angles)), geometry) * pi / 180 - starts
  across <- ((steps[, 1] + pi) %% (2 * pi) - pi) * cos(starts[, 2])
  earth_radius <- 6371008.8
  if (any(abs(earth_radius * sqrt(across^2 + steps[, 2]^2) / 100 - 1) > 0.05, na.rm = TRUE)) meters
}

is_contiguity <- function(neighbors) {
  is.list(neighbors) && !is_weights(neighbors) && isTRUE(neighbors$type %in% c("rook", "queen"))
}

has_polygons <- function(geometry) {
  !is.null(geometry) && !inherits(geometry, "sfc_POINT") && any(sf::st_dimension(geometry) %in% 2)
}

# The row, the ring and the coordinates of each vertex of the polygons.
vertices_of <- function(geometry) {
  rings_of <- function(shape) if (is.list(shape)) do.call(c, lapply(unclass(shape), rings_of)) else list(shape)
  rows <- which(sf::st_dimension(geometry) %in% 2)
  by_row <- lapply(unclass(geometry)[rows], function(shape) Filter(is.matrix, rings_of(shape)))
  rings <- do.call(c, by_row)
  ring <- rep(seq_along(rings), vapply(rings, nrow, 0L))
  points <- do.call(rbind, lapply(rings, unclass))
  list(row = rep(rows - 1L, lengths(by_row))[ring], ring = ring, east = points[, 1], north = points[, 2])
}
