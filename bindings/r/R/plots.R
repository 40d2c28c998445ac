# Plots on R's own devices, from the result tables. bml_report() has many more.

# Calls draw() for each of a few terms, side by side.
in_panels <- function(terms, left_margin, draw) {
  before <- graphics::par(mfrow = grDevices::n2mfrow(length(terms)), mar = c(2.5, left_margin, 2, 1), las = 1)
  on.exit(graphics::par(before))
  for (term in terms) draw(term)
}

chosen_terms <- function(terms, known, default = NULL) {
  unknown <- setdiff(terms, known)
  if (length(unknown) > 0) refuse("there is no term ", unknown[1], ". Choose among ", toString(unique(known)), ".")
  terms %||% default
}

# An unbounded interval runs to the edge of the plot, and ends in an arrow.
draw_limits <- function(lower, upper, places, color) {
  edges <- graphics::par("usr")[1:2]
  graphics::segments(pmax(lower, edges[1]), places, pmin(upper, edges[2]), col = color)
  for (side in 1:2) {
    is_open <- is.infinite(list(lower, upper)[[side]])
    if (!any(is_open)) next
    start <- edges[side] + 0.02 * (edges[3 - side] - edges[side])
    graphics::arrows(start, places[is_open], edges[side], length = 0.08, col = color[is_open])
  }
}

plot_intervals <- function(fit, terms) {
  in_panels(terms, 8, function(term) {
    rows <- fit$estimates[fit$estimates$term == term, ]
    places <- rev(seq_len(nrow(rows)))
    color <- ifelse(methods_in(rows) == fit$method, "#d55e00", "#0072b2")
    limits <- range(rows[c("estimate", "lower", "upper")], finite = TRUE)
    graphics::plot(rows$estimate, places, xlim = limits, yaxt = "n", ann = FALSE, pch = 19, col = color)
    draw_limits(rows$lower, rows$upper, places, color)
    graphics::abline(v = 0, lty = 3)
    graphics::axis(2, places, methods_in(rows))
    graphics::title(term)
  })
}

# Each i() by itself, with a ring at the reference.
plot_events <- function(fit) {
  studies <- jsonlite::parse_json(fit$stored$summary)$event_studies
  if (is.null(studies)) refuse("the formula has no event study. Write one as i(year, treated, ref = 2000).")
  estimates <- term_rows(fit, NULL)
  before <- graphics::par(mfrow = grDevices::n2mfrow(length(studies)), las = 1)
  on.exit(graphics::par(before))
  for (study in studies) {
    rows <- estimates[match(vapply(study$terms, `%||%`, "", ""), estimates$term), ]
    levels <- utils::type.convert(unlist(study$levels), as.is = TRUE)
    places <- if (is.numeric(levels)) levels else seq_along(levels)
    is_reference <- is.na(rows$term)
    graphics::plot(
      places, ifelse(is_reference, 0, rows$estimate),
      ylim = range(0, rows[c("estimate", "lower", "upper")], finite = TRUE), pch = ifelse(is_reference, 1, 19),
      col = "#0072b2", xaxt = "n", xlab = study$factor, ylab = "estimate and interval", main = study$name
    )
    graphics::axis(1, places, levels)
    edges <- graphics::par("usr")[3:4]
    graphics::segments(places, pmax(rows$lower, edges[1]), y1 = pmin(rows$upper, edges[2]), col = "#0072b2")
    graphics::abline(h = 0, lty = 3)
  }
}

# Each slope against the width of the cells within which rows are compared, with the headline's as a dashed line.
plot_scales <- function(fit, terms) {
  if (is.null(fit[["scales"]])) {
    refuse("the fit has no scales. They take coordinates, and beside effects inference = list(scales = TRUE).")
  }
  scales <- fit$scales[fit$scales$width > 0 & !is.na(fit$scales$estimate), ]
  terms <- intersect(terms, scales$term)
  if (length(terms) == 0) refuse("none of these terms has a slope by scale. Choose others.")
  before <- graphics::par(mfrow = grDevices::n2mfrow(length(terms)), mar = c(4, 4, 2, 1), las = 1)
  on.exit(graphics::par(before))
  for (term in terms) {
    rows <- scales[scales$term == term, ]
    graphics::plot(
      rows$width, rows$estimate,
      log = "x", type = "b", pch = 19, col = "#0072b2", xlab = "width of a cell", ylab = "", main = term,
      ylim = range(rows[c("estimate", "lower", "upper")], coef(fit)[term], finite = TRUE)
    )
    graphics::segments(rows$width, rows$lower, y1 = rows$upper, col = "#56b4e9")
    graphics::abline(h = coef(fit)[term], lty = 2)
  }
}

plot_resampling <- function(fit, terms) {
  if (is.null(fit[["codings"]])) refuse("a border design draws no codings. Choose another plot.")
  in_panels(terms, 3, function(term) {
    estimates <- fit$codings$estimate[fit$codings$term == term]
    graphics::hist(estimates[is.finite(estimates)], breaks = 30, main = term, xlab = "", ylab = "", border = "white")
    graphics::abline(v = mean(estimates[is.finite(estimates)]), col = "#d55e00", lwd = 2)
  })
}

plot_residuals <- function(fit) {
  rows <- fit[["rows"]]
  if (is.null(rows) || all(is.na(rows$east))) refuse("a map needs the residuals and coordinates, which the fit lacks.")
  rows <- rows[round(seq(1, nrow(rows), length.out = min(nrow(rows), 50000))), ]
  reach <- stats::quantile(abs(rows$residual), 0.95)
  shade <- findInterval(rows$residual, seq(-reach, reach, length.out = 10)[2:9]) + 1
  colors <- grDevices::hcl.colors(9, "Blue-Red")
  size <- min(1.5, 60 / sqrt(nrow(rows)))
  graphics::plot(rows[c("east", "north")], col = colors[shade], pch = 16, cex = size, asp = 1, main = "Residuals")
  labels <- format(c(reach, 0, -reach), digits = 2)
  graphics::legend("topleft", labels, col = colors[c(9, 5, 1)], pch = 16, bty = "n")
}

# Each color has as many squares.
draw_squares <- function(squares, values, title) {
  colors <- grDevices::hcl.colors(6)
  tops <- stats::quantile(values, seq_along(colors) / length(colors), names = FALSE)
  half <- squares$side / 2
  reach <- function(centers) range(centers - half, centers + half)
  graphics::plot(reach(squares$east), reach(squares$north), type = "n", asp = 1, xlab = "east", ylab = "north")
  graphics::title(title)
  graphics::rect(
    squares$east - half, squares$north - half, squares$east + half, squares$north + half,
    col = colors[findInterval(values, tops[-length(tops)], left.open = TRUE) + 1], border = NA
  )
  graphics::legend("topleft", rev(paste("to", format(tops, digits = 3))), fill = rev(colors), bg = "white", cex = 0.7)
}

plot_predictions <- function(fit, newdata = NULL, method = NULL, coordinates = NULL, weights = NULL, level = NULL,
                             scale = "model", ...) {
  refuse_extras("plot")
  if (is.null(newdata)) refuse("a map of predictions needs the new rows. Give newdata.")
  squares <- prediction_table(fit, newdata, method, coordinates, weights, level, scale, "map")
  before <- graphics::par(mfrow = c(1, 2))
  on.exit(graphics::par(before))
  draw_squares(squares, squares$prediction, "Prediction")
  draw_squares(squares, squares$width, "Width of its interval")
}

plot.bml <- function(x, which = c("intervals", "events", "scales", "resampling", "residuals", "predictions"),
                     terms = NULL, ...) {
  which <- match.arg(which)
  if (which != "predictions") refuse_extras("plot")
  has_terms <- which %in% c("intervals", "scales", "resampling")
  if (!has_terms && !is.null(terms)) refuse("this plot has no terms. Leave them out.")
  terms <- chosen_terms(terms, x$estimates$term, utils::head(names(x$coefficients), 6))
  switch(which,
    intervals = plot_intervals(x, terms),
    events = plot_events(x),
    scales = plot_scales(x, terms),
    resampling = plot_resampling(x, terms),
    residuals = plot_residuals(x),
    predictions = plot_predictions(x, ...)
  )
  invisible(x)
}

plot.bml_study <- function(x, measure = "coverage", term = NULL, ...) {
  refuse_extras("plot")
  rows <- measured_rows(x, measure, term)
  methods <- unique(methods_in(rows))
  method <- match(methods_in(rows), methods)
  colors <- grDevices::hcl.colors(length(methods), "Dark 3")
  place <- rows$scenario + 0.6 * (method - (length(methods) + 1) / 2) / length(methods)
  bars <- rows$value + outer(rows$mcse, c(-1.96, 1.96))
  target <- switch(rows$measure[1], coverage = parsed(x$stored$config)$inference$level, bias = 0, se_ratio = 1)
  before <- graphics::par(mar = c(4, 4, 2, 9), las = 1)
  on.exit(graphics::par(before))
  graphics::plot(
    place, rows$value,
    xlim = range(rows$scenario) + c(-0.5, 0.5), ylim = range(rows$value, bars, target, finite = TRUE), xaxt = "n",
    xlab = "scenario", ylab = rows$measure[1], main = rows$term[1], pch = 19, col = colors[method]
  )
  graphics::axis(1, unique(rows$scenario))
  graphics::segments(place, bars[, 1], y1 = bars[, 2], col = colors[method])
  graphics::abline(h = target, lty = 2)
  graphics::legend("topleft", methods, col = colors, pch = 19, bty = "n", inset = c(1, 0), xpd = TRUE)
  invisible(x)
}
