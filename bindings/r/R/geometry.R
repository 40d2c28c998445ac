# Locations and contiguity from sf's geometries.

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

# By the rules of docs/inputs.md: a queen's borders meet, and a rook's along a stretch.
contiguity_links <- function(geometry, type, snap) {
  if (!is.null(snap) && (!is.numeric(snap) || is_in_degrees(geometry))) {
    refuse(
      "for an sf object, neighbors.snap must be a distance in projected coordinates. ",
      "Leave it out, project the data, or give spdep's nb as neighbors."
    )
  }
  borders <- sf::st_boundary(sf::st_set_crs(geometry, NA))
  box <- sf::st_bbox(borders)
  extent <- max(box[3:4] - box[1:2])
  gap <- max(snap, 1e-9 * extent)
  strips <- sf::st_buffer(borders, gap, nQuadSegs = 4)
  if (type == "rook") {
    shared <- sf::st_intersection(borders, strips)
    couples <- attr(shared, "idx")[sf::st_length(shared) > max(5 * gap, 1e-6 * extent), , drop = FALSE]
  } else {
    couples <- as.matrix(as.data.frame(sf::st_intersects(borders, strips)))
  }
  couples <- couples[couples[, 1] < couples[, 2], , drop = FALSE]
  links_of(c(couples), c(couples[, 2:1]), rep(1, length(couples)))
}
