# What a paper asks of a fit: clusters, panels, joint tests, and other packages' generics.

places <- sales[1:120, c("east", "north", "zone")]
panel <- merge(cbind(places, unit = seq_len(nrow(places))), data.frame(year = 2001:2006))
panel$treated <- as.numeric(panel$unit %% 3 == 0)
panel$x <- sin(seq_len(nrow(panel))^2)
panel$size <- 1 + panel$unit %% 4
panel$y <- panel$x + 2 * panel$treated * (panel$year > 2003) + cos(seq_len(nrow(panel))^3)

fit_panel <- function(formula, ...) {
  suppressWarnings(
    bml(formula, panel, c("east", "north"), panel = ~ unit + year, codings = list(count = 5), ...),
    classes = "bml_warning"
  )
}

test_that("clusters and weights are given as formulas, and the errors are sandwich's", {
  fit <- without_cautions(bml(y ~ x + treated, panel, c("east", "north"), weights = ~size, cluster = ~unit))
  peer <- lm(y ~ x + treated, panel, weights = size)
  expect_equal(vcov(fit, method = "ols/cluster"), sandwich::vcovCL(peer, ~unit, type = "HC1"))
  by_unit <- function(model, ...) sandwich::vcovCL(model, panel$unit, type = "HC0", ...)
  expect_equal(by_unit(fit, method = "ols"), by_unit(peer))
  expect_equal(sandwich::vcovHC(fit, method = "ols"), sandwich::vcovHC(peer, type = "HC1"))
  crossed <- fit_panel(y ~ x, cluster = ~ treated^year)
  expect_identical(crossed$details$clusters, list(`treated^year` = 12L))
  expect_error(fit_panel(y ~ x, cluster = ~ unit + year + zone), "cluster takes one column", class = "bml_input_error")
})

test_that("i(), l() and slopes after the bar give what lm gives with those columns", {
  last <- 2003
  events <- coef(fit_panel(y ~ i(year, treated, ref = last) | unit + year), method = "ols")
  dummies <- panel$treated * outer(panel$year, c(2001, 2002, 2004:2006), "==")
  expect_named(events, sprintf("year::%d:treated", c(2001, 2002, 2004:2006)))
  expect_equal(events, coef(lm(y ~ dummies + factor(unit) + factor(year), panel))[2:6], ignore_attr = TRUE)
  earlier <- panel$x[match(paste(panel$unit, panel$year - 1), paste(panel$unit, panel$year))]
  lagged <- fit_panel(y ~ l(x, 1) | unit[year])
  expect_equal(coef(lagged, method = "ols")[[1]], coef(lm(y ~ earlier + factor(unit) * I(year - 2003), panel))[[2]])
  expect_identical(nobs(lagged), 600L)
})

test_that("anova tests terms, hypotheses and nested fits as lm does", {
  fit <- fit_sales(log(price) ~ age + wall + log(TLA))
  peer <- lm(log(price) ~ age + wall + log(TLA), sales)
  expect_equal(anova(fit, method = "ols")$F, car::Anova(peer)$`F value`[1:3])
  expect_equal(car::Anova(fit, method = "ols")$`Pr(>F)`, car::Anova(peer)$`Pr(>F)`[1:3])
  nested <- anova(fit_sales(log(price) ~ age), fit, method = "ols")
  expect_equal(nested$F, anova(lm(log(price) ~ age, sales), peer)$F[2])
  equation <- anova(fit, both = c("age = -1", "log(TLA) = 1"), method = "ols")
  expect_equal(equation$F, car::linearHypothesis(peer, c("age = -1", "log(TLA) = 1"))$F[2])
  named <- fit_sales(log(price) ~ age + wall + log(TLA), hypotheses = list(both = c("age = -1", "log(TLA) = 1")))
  expect_equal(named$hypotheses$statistic[named$hypotheses$estimator == "ols"], equation$F)
  expect_error(anova(fit, "agee"), "age", class = "bml_input_error")
})

test_that("terms, model.matrix and logLik are lm's", {
  gaps <- transform(sales, age = replace(age, 3, NA))
  fit <- fit_sales(log(price) ~ age * wall, gaps)
  peer <- lm(log(price) ~ age * wall, gaps)
  expect_identical(labels(terms(fit)), labels(terms(peer)))
  expect_equal(model.matrix(fit), model.matrix(peer), ignore_attr = c("assign", "contrasts"))
  expect_equal(AIC(logLik(fit, method = "ols")), AIC(peer))
})

test_that("vcov_adaptive gives another package's fit the errors of bml's", {
  gaps <- transform(sales, age = replace(age, 3, NA), is_big = as.numeric(TLA > 1500))
  own <- fit_sales(log(price) ~ age + wall, gaps, weights = TLA, methods = "ols/adaptive")
  peer <- lm(log(price) ~ age + wall, gaps, weights = TLA)
  expect_equal(vcov_adaptive(peer, c("east", "north")), vcov(own), ignore_attr = "df")
  expect_equal(vcov_adaptive(peer, gaps[c("east", "north")]), vcov_adaptive(peer, ~ east + north))
  logit <- fit_sales(is_big ~ age, gaps, family = "logit", methods = "glm/adaptive")
  expect_equal(vcov_adaptive(glm(is_big ~ age, binomial, gaps), ~ east + north), vcov(logit), ignore_attr = "df")
  expect_error(vcov_adaptive(peer, gaps[1:9, c("east", "north")]), "has 9 rows", class = "bml_input_error")
})

test_that("messages name R's arguments", {
  expect_error(fit_sales(log(price) ~ l(age, 1)), "Set panel;", class = "bml_input_error")
  expect_error(fit_sales(log(price) ~ age, inference = list(level = 2)), "inference$level", fixed = TRUE)
})

test_that("an event study is a ggplot of the fit's own numbers", {
  fit <- fit_panel(y ~ x + i(year, treated, ref = 2003) | unit + year)
  drawn <- unlist(lapply(ggplot2::ggplot_build(ggplot2::autoplot(fit))$data, `[[`, "y"))
  expect_true(all(signif(coef(fit)[-1], 5) %in% signif(drawn, 5)))
  expect_error(ggplot2::autoplot(fit, "pie"), "no plot is named", class = "bml_input_error")
})
