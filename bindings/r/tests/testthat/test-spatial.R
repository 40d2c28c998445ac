skip_if_not_installed("spatialreg")

columbus <- sf::st_read(example_file("columbus.shp"), quiet = TRUE)

fit_crime <- function(data = columbus, ...) {
  suppressWarnings(
    bml(CRIME ~ INC, data, spatial_lag = TRUE, codings = list(count = 10), quiet = TRUE, ...),
    classes = "bml_warning"
  )
}

test_that("points and their reference system count", {
  points <- sf::st_as_sf(sales, coords = c("east", "north"), crs = 2834)
  fit <- without_cautions(bml(log(price) ~ age, points, codings = list(count = 10)))
  expect_identical(coef(fit), coef(fit_sales(log(price) ~ age, methods = NULL)))
  degrees <- sf::st_transform(points, 4326)
  expect_true(without_cautions(update(fit, data = degrees))$details$geographic)
  predicted <- function(new) without_cautions(predict(fit, new[1:20, ]))
  expect_equal(predicted(degrees), predicted(points), tolerance = 1e-5)
})

test_that("Web Mercator is read on the globe, with lengths on the ground", {
  points <- sf::st_as_sf(sales, coords = c("east", "north"), crs = 2834)
  mercator <- sf::st_transform(points, 3857)
  fit <- function(data, radius, ...) {
    neighbors <- list(type = "distance", radius = radius)
    suppressWarnings(bml(log(price) ~ age, data, neighbors = neighbors, codings = list(count = 10), quiet = TRUE, ...))
  }
  found <- fit(mercator, 200)
  expected <- fit(sf::st_transform(points, 4326), 0.2)
  expect_identical(found$details$counts$edges, expected$details$counts$edges)
  expect_match(unlist(found$details$notes), "true scale", all = FALSE)
  predicted <- function(fit) suppressWarnings(predict(fit, points[1:20, ]))
  expect_equal(predicted(found), predicted(expected), tolerance = 1e-3)
  expect_lt(fit(mercator, 200, geographic = FALSE)$details$counts$edges, 0.8 * found$details$counts$edges)
  expect_null(bml:::distorted_unit(sf::st_geometry(sf::st_transform(points, 3734))))
  expect_error(bml_study(design = list(layout = list(type = "file", file = mercator))), "true scale")
})

test_that("a shape across the date line has its center there", {
  box <- function(west, south, width = 1) list(cbind(west + c(0, width, width, 0, 0), south + c(0, 0, 1, 1, 0)))
  shapes <- lapply(0:48, function(index) sf::st_multipolygon(list(box(160 + index %% 7, index %/% 7))))
  shapes[[1]] <- sf::st_multipolygon(list(box(179, 0), box(-180, 0, 3)))
  data <- sf::st_sf(y = sin(1:49), geometry = sf::st_sfc(shapes, crs = 4326))
  expect_equal(without_cautions(bml(y ~ 1, data, codings = list(count = 5)))$rows$east[1], -179)
})

test_that("contiguity is spdep's, in any form", {
  for (type in c("queen", "rook")) {
    fit <- fit_crime(neighbors = list(type = type))
    nb <- spdep::poly2nb(columbus, queen = type == "queen")
    dense <- spdep::nb2mat(nb)
    for (neighbors in list(nb, spdep::nb2listw(nb), dense, Matrix::Matrix(dense, sparse = TRUE))) {
      expect_identical(fit_crime(neighbors = neighbors)$estimates, fit$estimates)
    }
  }
  expect_identical(fit_crime(example_file("columbus.shp"), neighbors = list(type = "rook"))$estimates, fit$estimates)
})

test_that("a listw's values and directions count on request, and give spatialreg's impacts", {
  nb <- spdep::knn2nb(spdep::knearneigh(cbind(columbus$X, columbus$Y), 4))
  listw <- spdep::nb2listw(nb, rep(list(1:4), 49))
  fit <- fit_crime(neighbors = list(file = listw, values = "file", directed = TRUE), methods = "sar_ml/classical")
  model <- spatialreg::lagsarlm(CRIME ~ INC, columbus, listw)
  expect_equal(coef(fit), coef(model)[names(coef(fit))], tolerance = 1e-5)
  expect_equal(spatialreg::impacts(fit)$estimate, unname(unlist(impacts(model, listw = listw)[1:3])), tolerance = 1e-4)
})

test_that("rows are matched with the units of the weights", {
  nb <- spdep::poly2nb(columbus)
  whole <- fit_crime(id = "POLYID", neighbors = nb)
  shuffled <- columbus[c(20:49, 1:19), ]
  expect_identical(coef(fit_crime(shuffled, id = "POLYID", neighbors = nb)), coef(whole))
  expect_error(fit_crime(sf::st_drop_geometry(shuffled), neighbors = nb), "by position and by its row.names")
  renumbered <- structure(shuffled[c("CRIME", "INC")], row.names = 1:49)
  expect_error(fit_crime(renumbered, neighbors = nb), "nearest to each other.*neighbors.id")
  expect_error(fit_crime(renumbered[1:47, ], neighbors = nb), "49 units and the data 47")
  expect_identical(coef(fit_crime(shuffled, id = "POLYID", neighbors = list(file = nb, id = "row.names"))), coef(whole))
  part <- fit_crime(columbus[-(1:2), ], neighbors = list(type = "queen"))
  expect_identical(coef(fit_crime(columbus[-(1:2), ], neighbors = nb)), coef(part))
  expect_identical(coef(fit_crime(neighbors = list(file = nb, filtered = "drop"), filter = "POLYID > 2")), coef(part))
  expect_false(identical(coef(fit_crime(neighbors = nb, filter = "POLYID > 2")), coef(part)))
  expect_error(fit_crime(columbus[-1, ], neighbors = unname(spdep::nb2mat(nb))), "49 units and the data 48")
})

test_that("ids are joined whatever zeros stand in front", {
  nb <- spdep::poly2nb(columbus)
  expected <- coef(fit_crime(neighbors = nb, methods = "sar_2sls/classical"))
  codes <- 99990 + seq_len(49)
  padded <- sprintf("%07d", codes)
  for (pair in list(list(padded, codes), list(codes, padded), list(sprintf("%d", codes), padded))) {
    columbus$code <- pair[[2]]
    named <- structure(nb, region.id = pair[[1]])
    fit <- fit_crime(columbus[c(20:49, 1:19), ], id = "code", neighbors = named, methods = "sar_2sls/classical")
    expect_equal(coef(fit), expected)
  }
})

test_that("weights whose ids may mean two things are settled or refused", {
  sorted <- columbus[order(columbus$INC), ]
  nb <- spdep::poly2nb(sorted)
  expected <- fit_crime(sorted, neighbors = nb)
  rownames(sorted) <- NULL
  expect_equal(coef(fit_crime(sorted, neighbors = nb)), coef(expected))
  expect_error(fit_crime(sf::st_drop_geometry(sorted), neighbors = nb), "neighbors.id")
  panel <- data.frame(unit = 49:1, time = rep(1:2, each = 49), y = sin(1:98))
  unnamed <- unname(spdep::nb2mat(nb))
  expect_error(bml(y ~ 1, panel, panel = list(unit = "unit", time = "time"), neighbors = unnamed), "first rows")
})

test_that("ids are found in any column, also of a file", {
  rows <- data.frame(CRIME = columbus$CRIME, INC = columbus$INC, tract = paste0("t", 1:49))
  nb <- structure(spdep::poly2nb(columbus), region.id = rows$tract)
  expected <- coef(fit_crime(rows, neighbors = nb, methods = "sar_2sls/classical"))
  write.csv(rows[c(20:49, 1:19), ], path <- tempfile(fileext = ".csv"), row.names = FALSE)
  for (data in list(path, read.csv(path))) {
    expect_equal(coef(fit_crime(data, neighbors = nb, methods = "sar_2sls/classical")), expected)
  }
})

test_that("a map's text is read as cells", {
  columbus$INC[3] <- NA
  spelled <- columbus
  spelled$INC <- paste("", columbus$INC)
  sf::st_write(sf::st_set_crs(spelled, 2834), path <- tempfile(fileext = ".gpkg"), "first", quiet = TRUE)
  expect_equal(coef(fit_crime(path)), coef(fit_crime(columbus)))
  sf::st_write(sf::st_set_crs(spelled, 2834), path, "second", quiet = TRUE)
  expect_error(fit_crime(path), "Set layer")
})

test_that("a folder keeps the reference system", {
  points <- sf::st_as_sf(sales, coords = c("east", "north"), crs = 32122)
  fit <- without_cautions(bml(price ~ age, points[-(1:3), ], codings = list(count = 5), out = folder <- tempfile()))
  elsewhere <- sf::st_transform(points[1:3, ], 26917)
  expect_equal(predict(bml_load(folder), elsewhere), predict(fit, points[1:3, ]), tolerance = 1e-4)
})
