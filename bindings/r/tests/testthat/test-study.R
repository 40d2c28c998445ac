config <- list(
  design = list(layout = list(type = "uniform", n = 200), errors = list(lambda = 0.5), beta = c(1, 2)),
  methods = "ols/classical", codings = list(count = 5), replications = 12,
  vary = list(design.errors.lambda = c(0, 0.5))
)

least_squares <- function(data) {
  table <- coef(summary(lm(y ~ x1, data)))
  data.frame(estimate = table[, 1], std.error = table[, 2])
}

slopes <- function(study, estimator, column = "estimate") {
  study$replications[study$replications$estimator == estimator & study$replications$term == "x1", column]
}

test_that("a list gives the study of its JSON", {
  writeLines(con = file <- tempfile(), '{
    "design": {"layout": {"type": "lattice", "side": 9}, "predictors": [{}], "intercept": false, "beta": [2]},
    "vary": {"methods": [["ols/classical"]], "seed": [3]}, "cases": [{"set": {"tests": ["psi_lr"]}}], "redraw": []}')
  study <- bml_study(
    design = list(layout = list(type = "lattice", side = 9), predictors = list(list()), intercept = FALSE, beta = 2),
    vary = list(methods = list("ols/classical"), seed = 3), cases = list(list(set = list(tests = "psi_lr"))),
    redraw = character(), replications = 5
  )
  expect_identical(study$stored$summary, bml_study(file, replications = 5)$stored$summary)
  expect_identical(bml_load(bml_save(study, tempfile()))$performance, study$performance)
})

test_that("counts come back as integers, and other numbers as doubles", {
  data <- bml_simulate(config)
  expect_type(data$id, "integer")
  expect_type(data$east, "double")
})

test_that("an estimator gets the same data, and its graph on request", {
  inspector <- function(data, graph, scenario, replication) {
    stopifnot(identical(data, bml_simulate(config, scenario$scenario, replication)))
    data.frame(term = "sum", estimate = sum(unlist(graph$weights)) + runif(1))
  }
  set.seed(1)
  before <- .Random.seed
  study <- bml_study(config, estimators = list(mine = least_squares, inspector = inspector), truth = c(sum = 200.5))
  expect_identical(.Random.seed, before)
  expect_equal(study$errors$message, numeric())
  expect_equal(slopes(study, "mine", c("truth", "estimate", "se")), slopes(study, "ols", c("truth", "estimate", "se")),
    ignore_attr = TRUE
  )
  sums <- study$replications$estimate[study$replications$term == "sum"]
  expect_equal(floor(sums), rep(200, 24))
  expect_equal(sums[1:12], sums[13:24])
  expect_output(print(study), "mine/user")
})

test_that("a generator replaces the design, and failures can be replayed", {
  scattered <- function(scenario, seed) {
    data <- data.frame(east = runif(150), north = runif(150), x1 = rnorm(150), kind = sample(letters[1:2], 150, TRUE))
    transform(data, y = scenario$parameters$slope * data$x1 + rnorm(150))
  }
  fragile <- function(data, replication) if (replication == 4) stop("no luck") else least_squares(data)
  study <- without_cautions(bml_study(
    model = list(formula = y ~ x1 + kind), methods = "pooled/jackknife", vary = list(parameters.slope = c(1, 3)),
    replications = 60, generate = scattered, estimators = list(fragile = fragile),
    truth = function(scenario) c(x1 = scenario$parameters$slope)
  ))
  bias <- subset(study$performance, term == "x1" & measure == "bias")
  expect_equal(bias$truth, c(1, 1, 3, 3))
  expect_equal(bias$failed, c(0, 1, 0, 1))
  expect_true(all(abs(bias$value) < 4 * bias$mcse))
  expect_equal(study$errors$message, rep("no luck", 2))
  expect_identical(least_squares(bml_simulate(study, 2, 5))$estimate[2], slopes(study, "fragile")[65])
  expect_error(bml_replay(study, "fragile", 1, 4), "no luck")
})

test_that("an interrupt stops a study, which then resumes, grows and merges", {
  calls <- 0
  counted <- function(data) {
    calls <<- calls + 1
    if (calls == 10) {
      tools::pskill(Sys.getpid(), tools::SIGINT)
      Sys.sleep(10)
    }
    least_squares(data)
  }
  run <- function(..., version = "a") {
    bml_study(config, ..., estimators = list(mine = counted), version = version, quiet = TRUE)
  }
  folders <- replicate(4, tempfile())
  expect_equal(tryCatch(run(out = folders[1]), interrupt = function(signal) calls), 10)
  grown <- run(replications = 15, out = folders[1])
  expect_true(calls %in% 31:33)
  expect_error(run(out = folders[1], version = "b"), "force = TRUE", class = "bml_input_error")
  for (index in 1:2) run(replications = 15, shard = paste0(index, "/2"), out = folders[1 + index])
  expect_identical(bml_merge(folders[2:3], folders[4], quiet = TRUE)$replications, grown$replications)
})

test_that("an interrupt stops the built-in work", {
  system(paste("sleep 1 && kill -INT", Sys.getpid()), wait = FALSE)
  endless <- function() bml_study(design = list(layout = list(type = "lattice", side = 40)), replications = 1e5)
  expect_equal(tryCatch(endless(), interrupt = function(signal) "stopped"), "stopped")
})

test_that("the graph is one that spatialreg takes", {
  skip_if_not_installed("spatialreg")
  theirs <- function(data, graph) {
    fit <- spatialreg::errorsarlm(y ~ x1, data, graph, method = "Matrix")
    data.frame(term = names(coef(fit)), estimate = coef(fit))
  }
  study <- bml_study(config, methods = "sem_ml/classical", replications = 2, estimators = list(theirs = theirs))
  expect_equal(slopes(study, "theirs"), slopes(study, "sem_ml"), tolerance = 1e-5)
  pdf(NULL)
  expect_identical(plot(study, "bias", "lambda"), study)
  dev.off()
})

test_that("a generator gets doubles and matrices, and the same numbers under any RNGkind", {
  given <- list(n = 50000, sigma = matrix(c(1, 2, 3, 4), 2))
  generate <- function(scenario, seed) {
    expect_identical(scenario$parameters, given)
    data.frame(east = runif(9), north = runif(9), x1 = rnorm(9), y = rnorm(9))
  }
  expected <- bml_simulate(list(parameters = given), generate = generate)
  before <- RNGkind("L'Ecuyer-CMRG")
  on.exit(RNGkind(before[1]))
  expect_identical(bml_simulate(list(parameters = given), generate = generate), expected)
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
})

test_that("an estimator may give infinite limits", {
  anything <- function(data) data.frame(term = "x1", estimate = 0, lower = -Inf, upper = Inf)
  own <- bml_study(config, estimators = list(anything = anything))
  for (study in list(own, bml_load(bml_save(own, tempfile())))) {
    expect_equal(unique(slopes(study, "anything", "lower")), -Inf)
    expect_equal(subset(study$performance, estimator == "anything" & measure == "coverage")$value, c(1, 1))
  }
})

test_that("a study gives its table, and the figure of all methods", {
  study <- bml_study(config, estimators = list(own = least_squares))
  table <- bml_table(study, "bias", mcse = TRUE)
  expect_identical(table$design.errors.lambda, c(0, 0.5))
  expect_equal(table$`ols/classical`, rowMeans(matrix(slopes(study, "ols"), 2, byrow = TRUE)) - 2)
  expect_s3_class(ggplot2::ggplot_build(ggplot2::autoplot(study)), "ggplot_built")
})
