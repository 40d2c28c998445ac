test_that("the codes that SPSS declares as missing are missing", {
  skip_if_not_installed("haven")
  coded <- sales
  coded$age <- haven::labelled_spss(replace(sales$age, 1:40, c(-9, 98)), na_values = -9, na_range = c(90, Inf))
  coded$beds <- haven::labelled(replace(sales$beds + 0, 41:50, haven::tagged_na("a")), c(none = 0))
  coded$wall <- haven::labelled_spss(replace(sales$wall, 51:60, "?"), na_values = "?")
  for (formula in c(price ~ age + beds + wall, price ~ log1p(age) + I(beds > 2) | wall)) {
    expect_equal(coef(fit_sales(formula, coded)), coef(fit_sales(formula, sales[-(1:60), ])))
  }
})

test_that("the codes that missing lists are missing also in the terms that R computes", {
  coded <- sales
  coded$TLA[1:40] <- -999
  formula <- price ~ round(TLA / 100)
  expect_equal(coef(fit_sales(formula, coded, missing = -999)), coef(fit_sales(formula, sales[-(1:40), ])))
})

test_that("a class's values count, and not the numbers that it stores", {
  skip_if_not_installed("bit64")
  expected <- unname(coef(fit_sales(price ~ TLA + pmin(TLA, 1500.5), id = "id", weights = rooms)))
  long <- sales
  long[c("TLA", "rooms", "id")] <- lapply(sales[c("TLA", "rooms", "id")], bit64::as.integer64)
  long$id <- long$id + bit64::as.integer64(2)^60L
  expect_equal(unname(coef(fit_sales(price ~ TLA + pmin(TLA, 1500.5), long, id = "id", weights = rooms))), expected)
  long$large <- long$TLA * bit64::as.integer64(2)^50L
  expect_equal(coef(fit_sales(price ~ large, long))[[2]] * 2^50, coef(fit_sales(price ~ TLA))[[2]])

  .S3method("as.double", "in_halves", function(x, ...) unclass(x) / 2)
  halves <- structure(2 * sales$TLA, class = "in_halves")
  expect_equal(unname(coef(fit_sales(price ~ halves))), unname(coef(fit_sales(price ~ TLA))))
})

test_that("new rows are converted to the units of the fitted ones", {
  sales$waited <- as.difftime(sales$age, units = "days")
  new <- in_hours <- sales[1:3, ]
  units(in_hours$waited) <- "hours"
  for (formula in c(price ~ waited, price ~ sqrt(as.numeric(waited)))) {
    fit <- fit_sales(formula)
    expect_equal(without_cautions(predict(fit, in_hours)), without_cautions(predict(fit, new)))
  }
})

test_that("lazy strings outlive a garbage collection during the fit", {
  skip_if_not_installed("vroom")
  sales$wall <- paste(strrep("x", 200), sales$wall)
  write.csv(sales[c("east", "north", "price", "wall")], path <- tempfile(fileext = ".csv"), row.names = FALSE)
  expected <- unname(coef(fit_sales(price ~ age | wall)))
  sales$wall <- vroom::vroom(path, altrep = TRUE, show_col_types = FALSE)$wall
  overwrite <- function(stage, done, total) {
    if (stage == "starting") gc()
    paste(strrep("y", 200), 1:1000)
  }
  expect_equal(unname(coef(fit_sales(price ~ age | wall, progress = overwrite))), expected)
})

test_that("no column stops a fit that does not use it", {
  twice <- sales[c(1:300, 1:300), ]
  twice$price <- sales$price[1:600]
  expected <- coef(fit_sales(price ~ age, twice))
  twice[c("date", "time", "bytes")] <- list(.Date(Inf), .POSIXct(-1e12), "\xff")
  expect_identical(coef(fit_sales(price ~ age, twice)), expected)
})
