test_that("a data frame gives the bytes that its file gives", {
  files <- replicate(2, tempfile())
  formula <- log(price) ~ age + poly(TLA, 2) + wall | syear
  path <- tempfile(fileext = ".csv")
  write.csv(sales, path, row.names = FALSE)
  fit_sales(formula, path, id = "id", seed = 2^40 + 1, inference = list(level = 0.1 + 0.7), out = files[1])
  reversed <- sales[rev(seq_len(nrow(sales))), ]
  fit <- fit_sales(formula, reversed, id = "id", seed = 2^40 + 1, inference = list(level = 0.1 + 0.7))
  expect_identical(c(fit$details$seed, fit$details$level), c(2^40 + 1, 0.1 + 0.7))
  bml_save(fit, files[2])
  for (name in c("summary.json", "estimates.csv", "residuals.csv", "report.html")) {
    expect_identical(readLines(file.path(files[2], name)), readLines(file.path(files[1], name)))
  }
  expect_identical(bml_load(files[1])$estimates, fit$estimates)
})

test_that("the methods agree with each other", {
  fit <- fit_sales(log(price) ~ age + baths)
  expect_equal(sqrt(diag(vcov(fit))), summary(fit)$coefficients[, "Std. Error"])
  expect_equal(unname(fitted(fit) + residuals(fit)), log(sales$price))
  expect_equal(unname(fitted(fit)), drop(cbind(1, sales$age, sales$baths) %*% coef(fit)))
  model <- lm(log(price) ~ age + baths, sales)
  expect_equal(confint(fit, level = 0.9, method = "ols"), confint(model, level = 0.9))
  expect_equal(rownames(confint(fit, "psi")), "psi")
  expect_output(print(fit), "besag/jackknife.*psi")
  expect_output(print(summary(fit, format = "latex")), "toprule")
  expect_error(coef(fit, method = "tuned"), "no method", class = "bml_input_error")
})

test_that("the default is tuned, with the sigma2 and psi of the Besag average beside it", {
  fit <- fit_sales(log(price) ~ age + baths, methods = NULL)
  expect_equal(fit$method, "tuned/adaptive")
  expect_named(coef(fit, parameters = TRUE), c("(Intercept)", "age", "baths", "sigma2", "psi", "tuning"))
  expect_equal(confint(fit, "psi"), confint(fit, "psi", method = "besag"))
  expect_equal(sigma(fit), sigma(fit, method = "besag"))
  expect_equal(vcov(fit, parameters = TRUE)[4:5, 4:5], vcov(fit, "besag", parameters = TRUE)[4:5, 4:5])
  expect_output(print(summary(fit)), "tuned +se.*p-value +besag")
  expect_equal(fit_sales(log(price) ~ age, methods = NULL, inference = list(headline = "ols"))$method, "ols/adaptive")
})

test_that("other packages find the fit's own intervals", {
  skip_if_not_installed("lmtest")
  for (headline in c("tuned/adaptive", "besag/jackknife", "pooled/scpc", "ols/classical", "sem_ml/classical")) {
    fit <- fit_sales(log(price) ~ age + baths, inference = list(headline = headline, level = 0.99))
    expect_equal(lmtest::coefci(fit, level = 0.99), confint(fit), ignore_attr = TRUE)
  }
})

test_that("warnings are conditions with their codes", {
  sales$age[1] <- NA
  fit <- function() bml(price ~ age, sales[1:200, ], c("east", "north"), methods = "ols/classical")
  expect_equal(tryCatch(fit(), bml_missing_values = function(warning) warning$code), "missing_values")
})

test_that("update changes one part of the formula, or a setting", {
  fit <- fit_sales(log(price) ~ age + beds | syear)
  changed <- without_cautions(update(fit, exp(.) ~ . - beds + baths, seed = 3))
  expect_identical(coef(changed), coef(fit_sales(exp(log(price)) ~ age + baths | syear, seed = 3)))
  expect_equal(deparse(update(fit, ~ . | . + zone, evaluate = FALSE)$formula), "log(price) ~ age + beds | syear + zone")
  expect_equal(deparse(update(fit, ~ . | 1, evaluate = FALSE)$formula), "log(price) ~ age + beds")
})

test_that("a fit predicts alike after saveRDS and from its folder", {
  new <- sales[seq(5, 3000, 30), ]
  new$wall[1] <- "straw"
  fit <- fit_sales(log(price) ~ age + log(TLA) + wall, sales[-seq(5, 3000, 30), ], methods = "tuned/jackknife")
  expect_warning(predicted <- predict(fit, new, interval = "prediction"), class = "bml_unpredicted_rows")
  expect_equal(dimnames(predicted), list(rownames(new), c("fit", "lwr", "upr")))
  expect_gt(cor(predicted[-1, "fit"], log(new$price[-1])), 0.7)
  saveRDS(fit, file <- tempfile())
  for (kept in list(readRDS(file), bml_load(bml_save(fit, tempfile())))) {
    expect_identical(without_cautions(predict(kept, new, interval = TRUE)), predicted)
  }
  expect_error(predict(fit, new, interval = "confidence"), "prediction")
})

test_that("predictions take a level and a scale, and have an accuracy and a map", {
  held <- seq(5, nrow(sales), 10)
  new <- sales[held, ]
  fit <- fit_sales(log(price) ~ age + log(TLA), sales[-held, ])
  logs <- predict(fit, new, interval = TRUE, level = 0.5, se.fit = TRUE)
  expect_lt(abs(mean(logs$fit[, "lwr"] < log(new$price) & log(new$price) < logs$fit[, "upr"]) - 0.5), 0.09)
  expect_equal(unname(logs$se.fit), predict(fit, new, type = "table")$se)
  expect_equal(predict(fit, new, interval = TRUE, level = 0.5, scale = "response")[, -1], exp(logs$fit[, -1]))
  expect_error(predict(fit, new, level = 95), "level is 95")
  overall <- tail(predict(fit, type = "accuracy", level = 0.8), 1)
  expect_lt(abs(overall$coverage - 0.8), 0.04)
  expect_lt(overall$rmse, overall$rmse_least_squares)
  trend <- predict(fit, data.frame(age = 0.5, TLA = 1000), type = "trend")
  expect_equal(unname(trend), sum(coef(fit) * c(1, 0.5, log(1000))))

  pdf(file <- tempfile(), compress = FALSE, useKerning = FALSE)
  plot(fit, "predictions", newdata = new)
  dev.off()
  expect_true(any(grepl("Width of its interval", readLines(file, warn = FALSE), useBytes = TRUE)))
})

test_that("a probit's marginal effects follow a variable through its terms", {
  fit <- fit_sales(I(price > 60000) ~ age + I(age^2), family = binomial("probit"), methods = "glm/classical")
  model <- glm(I(price > 60000) ~ age + I(age^2), binomial("probit"), sales, epsilon = 1e-15, maxit = 100)
  expect_equal(coef(fit), coef(model), tolerance = 1e-6)
  slopes <- dnorm(predict(model)) * (coef(model)[2] + 2 * coef(model)[3] * sales$age)
  expect_equal(impacts(fit)$estimate, mean(slopes), tolerance = 1e-6)
})

test_that("tidy, glance and augment give broom's tables", {
  skip_if_not_installed("generics")
  sales$age[2] <- NA
  fit <- fit_sales(log(price) ~ age, id = "id")
  tidied <- generics::tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_named(tidied, c("term", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high"))
  expect_equal(tidied$conf.low, unname(confint(fit, level = 0.9)[, 1]))
  expect_equal(generics::glance(fit)$r.squared, summary(lm(log(price) ~ age, sales))$r.squared)
  expect_equal(with(generics::augment(fit), .fitted + .resid), log(sales$price[-2]))
  expect_equal(which(is.na(generics::augment(fit, sales)$.fitted)), 2)
})

test_that("plots draw, and leave the device's settings", {
  fit <- fit_sales(log(price) ~ age)
  pdf(file <- tempfile(), compress = FALSE)
  before <- par("mfrow", "mar")
  for (which in c("intervals", "resampling", "residuals")) plot(fit, which)
  expect_identical(par("mfrow", "mar"), before)
  dev.off()
  expect_equal(sum(grepl("/Type /Page ", readLines(file), fixed = TRUE, useBytes = TRUE)), 3)
  expect_match(readLines(bml_report(fit))[1], "DOCTYPE")
})

test_that("no method passes over an argument", {
  fit <- fit_sales(log(price) ~ age)
  methods <- c(
    coef, vcov, confint, summary, print, nobs, df.residual, sigma, formula, fitted, residuals, weights, model.frame,
    predict, plot, impacts, generics::tidy, generics::glance, generics::augment, lmtest::coeftest, lmtest::coefci
  )
  for (method in methods) expect_error(method(fit, cluster = ~zone), "no argument cluster", class = "bml_input_error")
  expect_error(summary(fit, stage = 1), "first stage")
  expect_error(summary(fit, "text", 1), "more arguments")
  expect_error(predict(fit, sales[1:3, ], weights = 1:3), "no weights")
  moved <- transform(sales[1:3, ], east = east + 900)
  expect_equal(predict(fit, sales[1:3, ], coordinates = moved[c("east", "north")]), predict(fit, moved))
  expect_identical(vcov(fit, complete = FALSE, cluster = NULL), vcov(fit))
  expect_identical(generics::tidy(fit, vcov = NULL, coef_rename = FALSE), generics::tidy(fit))
  expect_identical(as.formula(fit), formula(fit))
  expect_output(print(list(fit, summary(fit)), digits = 3, quote = FALSE), "age")
})

test_that("limits and p-values are the library's, also where they do not follow from the standard errors", {
  fit <- fit_sales(log(price) ~ age + baths)
  row <- which(fit$estimates$term == "age")[1]
  fit$estimates[row, c("se", "lower", "upper", "p_value", "status")] <- list(NA, -Inf, 0.5, 0.25, "unbounded")
  for (kept in list(fit, bml_load(bml_save(fit, tempfile())))) {
    expect_equal(unname(confint(kept)["age", ]), c(-Inf, 0.5))
    expect_equal(lmtest::coefci(kept), confint(kept))
    expect_equal(lmtest::coeftest(kept)["age", 4], 0.25)
    expect_equal(summary(kept)$coefficients["age", 4], 0.25)
    tidied <- generics::tidy(kept, conf.int = TRUE)
    expect_equal(unlist(tidied[2, 5:7]), c(p.value = 0.25, conf.low = -Inf, conf.high = 0.5))
  }
  pdf(NULL)
  expect_silent(plot(fit))
  dev.off()
})

test_that("notes are in the summary, and few are shown at once", {
  rows <- stats::setNames(transform(sales, age = paste0("$", age)), toupper(names(sales)))
  writeLines(c("Sales", capture.output(write.csv(rows, row.names = FALSE))), path <- tempfile(fileext = ".csv"))
  shown <- capture_messages(fit <- fit_sales(price ~ age, path))
  expect_gt(length(fit$notes), 2)
  expect_equal(shown, paste0(c(fit$notes[1:2], paste("summary() has all", length(fit$notes), "notes.")), "\n"))
  expect_length(grep("^note: ", capture.output(summary(fit))), length(fit$notes))
})

test_that("an instrument that says nothing gives an unbounded interval", {
  sales$noise <- sin(seq_len(nrow(sales)))
  fit <- fit_sales(log(price) ~ 1 | age ~ noise, methods = NULL)
  for (kept in list(fit, bml_load(bml_save(fit, tempfile())))) {
    expect_equal(c(confint(kept, "age"), confint(kept, "age", level = 0.99)), c(-Inf, Inf, -Inf, Inf))
    expect_true(all(is.na(vcov(kept)["age", ])))
    expect_equal(lmtest::coeftest(kept)[, 4], summary(kept)$coefficients[, 4])
    expect_identical(kept$notes, fit$notes)
    expect_output(print(summary(kept)), "-Inf")
  }
})
