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
