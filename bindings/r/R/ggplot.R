# The report's charts as ggplot2 objects. NAMESPACE registers autoplot's methods once ggplot2 is loaded.

marker_shapes <- c(none = NA, dot = 16, cross = 4, square = 15, triangle = 2, diamond = 5, plus = 3, ring = 1)

# The first chart whose name starts with one of these, in their order.
chart_named <- function(result, starts) {
  charts <- jsonlite::parse_json(call_library("report", earlier = earlier_of(result))$files[["charts.json"]])
  beginning_with <- function(start) names(charts)[startsWith(names(charts), start)]
  found <- c(intersect(starts, names(charts)), unlist(lapply(starts, beginning_with)))
  if (length(found) == 0) refuse('no plot is named "', starts[1], '". Choose among ', toString(names(charts)), ".")
  charts[[found[1]]]
}

mapping_of <- function(names) do.call(ggplot2::aes, lapply(stats::setNames(nm = names), as.name))

# A layer with a label takes its style from the scales, and so gets into the legend.
geom_of <- function(geom, data, layer, styles, ...) {
  if (layer$label != "") data[names(styles)] <- layer$label
  fixed <- if (layer$label == "") styles
  do.call(geom, c(list(mapping = mapping_of(names(data)), data = data, na.rm = TRUE), fixed, list(...)))
}

geoms_of <- function(layer) {
  numbers <- function(values) vapply(values, function(value) as.numeric(value %||% NA), 0)
  points <- data.frame(x = numbers(layer$x), y = numbers(layer$y))
  ends <- function(names) stats::setNames(cbind(points[c(TRUE, FALSE), ], points[c(FALSE, TRUE), ]), names)
  stroke <- function(geom, data, ...) {
    geom_of(geom, data, layer, list(colour = layer$color), linewidth = 0.6 * layer$weight, ...)
  }
  marks <- list(colour = layer$color, shape = marker_shapes[[layer$marker]])
  list(
    switch(layer$shape,
      line = stroke(ggplot2::geom_path, points, group = 1),
      segments = stroke(ggplot2::geom_segment, ends(c("x", "y", "xend", "yend"))),
      dashes = stroke(ggplot2::geom_segment, ends(c("x", "y", "xend", "yend")), linetype = "dashed"),
      boxes = geom_of(ggplot2::geom_rect, ends(c("xmin", "ymin", "xmax", "ymax")), layer, list(fill = layer$color))
    ),
    if (layer$marker != "none") geom_of(ggplot2::geom_point, points, layer, marks, size = 1.8 * layer$weight)
  )
}

legend_scales <- function(layers) {
  layers <- Filter(function(layer) layer$label != "", layers)
  field <- function(name) vapply(layers, `[[`, "", name)
  is_box <- field("shape") == "boxes"
  scale <- function(aesthetic, values, is_own) {
    values <- stats::setNames(values, field("label"))[is_own]
    if (any(is_own)) ggplot2::scale_discrete_manual(aesthetic, values = values, limits = names(values), name = NULL)
  }
  list(
    scale("colour", field("color"), !is_box), scale("fill", field("color"), is_box),
    if (any(field("marker") != "none")) scale("shape", marker_shapes[field("marker")], !is_box)
  )
}

axis_scale <- function(axis, continuous, logarithmic) {
  whole_breaks <- function(limits) unique(round(pretty(limits)))
  if (axis$logarithmic) logarithmic() else if (axis$whole_numbers) continuous(breaks = whole_breaks) else continuous()
}

ggplot_of <- function(chart) {
  rows <- unlist(chart$rows)
  # The side of a logarithmic axis that is -Inf elsewhere is 0 there.
  for (axis in Filter(function(name) chart[[name]]$logarithmic, c("x", "y"))) {
    bounded <- function(layer) replace(layer, axis, list(lapply(layer[[axis]], at_least_zero)))
    chart$layers <- lapply(chart$layers, bounded)
  }
  ggplot2::ggplot() + lapply(chart$layers, geoms_of) + legend_scales(chart$layers) +
    axis_scale(chart$x, ggplot2::scale_x_continuous, ggplot2::scale_x_log10) +
    (if (is.null(rows)) {
      axis_scale(chart$y, ggplot2::scale_y_continuous, ggplot2::scale_y_log10)
    } else {
      ggplot2::scale_y_reverse(breaks = seq_along(rows) - 1, labels = rows, minor_breaks = NULL)
    }) +
    (if (length(chart$y$covers) > 0) ggplot2::expand_limits(y = unlist(chart$y$covers))) +
    (if (chart$is_map) ggplot2::coord_equal()) +
    ggplot2::labs(title = chart$title, x = chart$x$label, y = chart$y$label) + ggplot2::theme_minimal()
}

at_least_zero <- function(value) if (identical(value, "-Inf")) 0 else value

autoplot_fit <- function(object, name = c("event", "intervals"), ...) {
  refuse_extras("autoplot")
  ggplot_of(chart_named(object, name))
}

autoplot_study <- function(object, name = c("comparison", "coverage"), ...) autoplot_fit(object, name, ...)
