# Writes glm_fits.json: glm's figures for Lucas County, and marginal effects from its predictions.
# usage, in this folder: Rscript glm_fits.R
sales <- read.csv("../../configs/data/lucas.csv")

figures <- function(formula, family) {
  fit <- glm(formula, family, sales, control = list(epsilon = 1e-14, maxit = 100))
  # Once more from the solution, so that the covariance is taken there.
  fit <- glm(formula, family, sales, start = coef(fit))
  mean_at <- function(column, values, beta) {
    fit$coefficients <- beta
    sales[[column]] <- values
    mean(predict(fit, sales, type = "response"))
  }
  with_se <- function(effect) {
    steps <- diag(sqrt(diag(vcov(fit))) / 1000)
    gradient <- apply(steps, 2, function(step) (effect(coef(fit) + step) - effect(coef(fit) - step)) / (2 * sum(step)))
    list(estimate = effect(coef(fit)), se = sqrt(drop(gradient %*% vcov(fit) %*% gradient)))
  }
  change <- function(column, from, to, over = 1) {
    with_se(function(beta) (mean_at(column, to, beta) - mean_at(column, from, beta)) / over)
  }
  list(
    formula = deparse1(formula), estimate = as.list(coef(fit)), se = as.list(sqrt(diag(vcov(fit)))), aic = AIC(fit),
    first_row = list(prediction = fitted(fit)[[1]]),
    effects = list(
      age = change("age", sales$age - 1e-4, sales$age + 1e-4, 2e-4),
      `log(lotsize)` = change("lotsize", sales$lotsize * exp(-1e-4), sales$lotsize * exp(1e-4), 2e-4),
      `I((beds > 3) * 1)` = change("beds", 3, 4),
      `factor(syear)1995` = change("syear", 1993, 1995)
    )
  )
}

terms <- ~ age * factor(syear) + I(age^2) + log(lotsize) * I((beds > 3) * 1) + I(log(lotsize)^2)
cases <- list(
  probit = figures(update(terms, I(price > 100000) ~ .), binomial("probit")),
  logit = figures(update(terms, I(price > 100000) ~ .), binomial()),
  poisson = figures(update(terms, rooms ~ . + offset(log(TLA)) + offset(age / 2)), poisson())
)
jsonlite::write_json(cases, "glm_fits.json", auto_unbox = TRUE, digits = I(13), pretty = TRUE)
