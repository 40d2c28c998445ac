expect_like_lm <- function(formula, ...) {
  call <- match.call()
  call[[1]] <- quote(fit_sales)
  call$methods <- "ols/classical"
  fit <- eval(call, parent.frame())
  call[[1]] <- quote(lm)
  call$methods <- NULL
  call$data <- call$data %||% quote(sales)
  model <- eval(call, parent.frame())
  testthat::expect_setequal(names(coef(fit)), names(coef(model)))
  terms <- names(coef(model))
  testthat::expect_equal(coef(fit)[terms], coef(model), tolerance = 1e-8)
  testthat::expect_equal(vcov(fit)[terms, terms], vcov(model), tolerance = 1e-8)
  testthat::expect_equal(residuals(fit), residuals(model), tolerance = 1e-8)
  testthat::expect_equal(nobs(fit), nobs(model))
  list(fit = fit, model = model)
}

test_that("terms are lm's, and so is the trend of new rows", {
  ns <- splines::ns
  winsorized <- function(x, at = 4000) pmin(x, at)
  power <- 3
  sales$grade <- cut(sales$rooms, c(0, 4, 6, 8, 30, 99), ordered_result = TRUE)
  sales$kind <- factor(sales$wall, rev(unique(sales$wall)))
  sales$summed <- C(factor(sales$syear), contr.sum)
  sales$sold <- as.Date("1993-01-01") + sales$id %% 2000
  sales$`lot size` <- sales$lotsize
  sales$both <- cbind(a = sales$age, b = sales$beds)
  formulas <- list(
    log(price) ~ age * wall + I(age^2) + factor(syear), log(price) ~ 0 + kind + log(`lot size`) + I(baths > 1),
    winsorized(price, 2e5) ~ winsorized(TLA) + I(age^power) + relevel(kind, "wood") + cut(age, 3):beds,
    log(price) ~ grade * age + summed, log(price) ~ poly(age, 2) + ns(log(TLA), df = 3) + scale(beds),
    log(price) ~ splines::bs(age, 4) + poly(beds, baths, degree = 2), log(price) ~ sold + months(sold) + both,
    log(price) ~ (age + beds + wall)^2 - wall:beds,
    log(price) ~ wall + age %in% wall + sapply(beds, function(b) b^2)
  )
  new <- sales[c(3, 500, 900), ]
  for (formula in formulas) {
    both <- expect_like_lm(formula)
    if (grepl("cut", deparse1(formula))) next
    trend <- without_cautions(predict(both$fit, new, type = "trend"))
    expect_equal(trend, suppressWarnings(predict(both$model, new)), tolerance = 1e-8)
  }
})

test_that("variables, subsets, weights and missing values are lm's", {
  noise <- sin(seq_len(nrow(sales)))
  least <- 1995
  sales$age[c(2, 40)] <- NA
  sales$wall[7] <- NA
  sales$grade <- ordered(sales$syear)
  expect_like_lm(log(price) ~ noise + sales$beds + age)
  expect_like_lm(log(price) ~ poly(age[c(1, 1, 3:39, 1, 41:3170)], 2) + wall)
  expect_like_lm(log(price) ~ splines::ns(age, 3) + poly(TLA, 2) + grade, subset = syear >= least & age > 0.1)
  expect_like_lm(log(price) ~ age + wall, subset = -(1:100), weights = 1 / rooms)
  expect_like_lm(log(price) ~ age + wall, subset = syear > 1993, weights = rooms, na.action = na.exclude)
  expect_named(coef(fit_sales(price ~ ., sales[c("price", "east", "north", "age")])), c("(Intercept)", "age"))
  expect_error(fit_sales(price ~ age, na.action = na.fail), "na.fail", class = "bml_input_error")
  without_data <- without_cautions(
    with(sales, bml(price ~ age, coordinates = cbind(east, north), codings = list(count = 10)))
  )
  expect_equal(coef(without_data), coef(fit_sales(price ~ age, methods = NULL)))
})

test_that("effects, instruments and lags may hold the caller's functions", {
  half <- function(x) x / 2
  sales$halved <- sales$beds / 2
  sales$late <- sales$syear > 1995
  own <- fit_sales(
    log(price) ~ lag(half(beds)) | I(syear > 1995)^wall | log(TLA) ~ half(rooms),
    methods = "pooled/jackknife"
  )
  plain <- fit_sales(log(price) ~ lag(halved) | late^wall | log(TLA) ~ rooms, methods = "pooled/jackknife")
  expect_named(coef(own), c("lag(half(beds))", "log(TLA)"))
  expect_equal(unname(coef(own)), unname(coef(plain)))
  expect_equal(without_cautions(predict(own, sales[1:3, ])), without_cautions(predict(plain, sales[1:3, ])))
})

test_that("what cannot be a model is refused with the reason", {
  half <- function(x) x / 2
  sales$grade <- ordered(sales$syear)
  reasons <- list(
    "object 'agee' not found" = price ~ agee, "lag\\(\\) outermost" = price ~ half(lag(age)),
    "has 3 values" = price ~ I(1:3), "several columns" = cbind(price, age) ~ beds, "no response" = ~age,
    "contrasts of its own" = price ~ 0 + grade, "log\\(0\\) is undefined" = price ~ log(0 * age)
  )
  for (reason in names(reasons)) expect_error(fit_sales(reasons[[reason]]), reason, class = "bml_input_error")
  expect_error(fit_sales(price ~ age, subset = c(1, 1:100)), "at most once")
  expect_error(fit_sales(price ~ age, family = binomial("cloglog")), "cloglog")
})

test_that("the session's contrasts, and the order of a subset, are lm's", {
  before <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(before))
  sales$large <- sales$baths > 1
  chosen <- rev(seq(1, nrow(sales), 2))
  formula <- log(price) ~ factor(syear) + large * age + I(beds > 2)
  fit <- fit_sales(formula, sales, subset = chosen, weights = TLA, methods = "ols/classical")
  expected <- lm(formula, sales, subset = chosen, weights = TLA)
  expect_equal(coef(fit), coef(expected))
  expect_equal(fitted(fit), fitted(expected))
  expect_equal(weights(fit), weights(expected))
  expect_equal(sigma(fit), sigma(expected))
  expect_identical(rownames(model.frame(fit)), rownames(model.frame(expected)))
})

test_that("augment finds its rows, and arguments that would change a result are not ignored", {
  fit <- fit_sales(price ~ age)
  sorted <- sales[order(sales$age), ]
  expect_equal(with(generics::augment(fit, sorted), .fitted + .resid), sorted$price)
  rownames(sorted) <- NULL
  expect_error(generics::augment(fit, sorted), "own rows")
  expect_error(residuals(fit, type = "pearson"), "scale of the response")
  expect_error(fitted(fit, method = "ols"), "headline")
  expect_error(fit_sales(price ~ age, offset = baths), "offset\\(")
  expect_equal(generics::tidy(fit, exponentiate = TRUE)$estimate, unname(exp(coef(fit))))
})

test_that("the words of other packages' formulas are refused, unless they are the caller's own", {
  lead <- stats::lag
  reasons <- list(
    "slopes that vary" = c(price ~ age | wall:beds),
    "in time" = c(
      price ~ lag(age, 1), price ~ stats::lag(age), price ~ lead(age), d(price) ~ age,
      as.formula("price ~ plm::lag(age, 2)"),
      price ~ I(age - diff(age)), price ~ l(age, 1:2), price ~ f(age), price ~ 1 | age ~ log(lag(TLA, k = 1))
    ),
    "Write lag" = c(price ~ slag(age)), "has its own" = c(as.formula("price ~ fixest::i(wall)")),
    "at a time" = c(price ~ sw(age, beds), price ~ age | csw0(wall, zone), price | TLA ~ age),
    "random effects" = c(price ~ age + (1 | zone), price ~ (age || zone)), "penalized" = c(price ~ mgcv::s(age)),
    "no parentheses" = c(price ~ beds | (age ~ TLA)), "special term" = c(price ~ age + survival::cluster(zone))
  )
  for (reason in names(reasons)) {
    for (formula in reasons[[reason]]) expect_error(fit_sales(formula), reason, class = "bml_input_error")
  }
  f <- function(x) x^2
  expect_like_lm(price ~ f(age) + c(NA, diff(TLA)) + I(beds > 3 | baths > 1))
  expect_identical(coef(fit_sales(price ~ age | sales[["wall"]])), coef(fit_sales(price ~ age | wall)))
})
