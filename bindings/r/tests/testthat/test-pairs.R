# Slopes by scale, border designs and placebos.

test_that("a scale's slope is that of lm with its cells as dummies", {
  fit <- fit_sales(log(price) ~ age, id = "id", export = list(cells = TRUE))
  peer <- lm(log(price) ~ age + factor(cells_64), merge(sales, fit$cells))
  expect_equal(fit$scales$estimate[fit$scales$cells == 64], coef(peer)[["age"]])
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(fit, "scales"), fit)
  expect_error(plot(fit_sales(log(price) ~ age | zone), "scales"), "has no scales", class = "bml_input_error")
})

test_that("a border's slope is that of the pairs' differences, and the usual methods work", {
  fit <- bml(log(price) ~ age, sales, c("east", "north"), id = "id", border = ~zone, export = list(codings = 1))
  first <- sales[match(fit$pairs$first, sales$id), ]
  second <- sales[match(fit$pairs$second, sales$id), ]
  expect_true(all(first$zone != second$zone))
  peer <- lm(log(first$price / second$price) ~ 0 + I(first$age - second$age))
  expect_equal(coef(fit), c(age = unname(coef(peer))))
  expect_length(residuals(fit), nrow(sales))
  expect_equal(colnames(model.matrix(fit)), "age")
  expect_equal(anova(fit)[["Pr(>F)"]], summary(fit)$coefficients[1, 4])
  expect_output(print(summary(fit)), "across the borders of zone")
  expect_output(print(fit), "tuned/adaptive")
  expect_error(predict(fit, sales[1:2, ]), "no level to predict", class = "bml_input_error")
})

test_that("a placebo is a study of the fit, which resumes", {
  fit <- fit_sales(log(price) ~ age + sqrt(rank(TLA)), subset = beds > 1)
  folder <- tempfile()
  bml_placebo(fit, replications = 5, out = folder, quiet = TRUE)
  study <- bml_placebo(fit, replications = 9, out = folder, quiet = TRUE)
  expect_match(study$notes, "Resuming with 5", all = FALSE)
  expect_equal(study$scenarios$n, nobs(fit))
  own <- study$placebo[study$placebo$estimator == "besag", ]
  expect_equal(own$estimate, unname(coef(fit, "besag")[-1]))
  expect_equal(own$p_value, c(0.1, 0.1))
})
