# What fits and studies share: tables, the summary, the report, saving and loading.

stored_texts <- c("summary", "config", "record", "plot_data")

# In a fit, `residuals` would be taken for the vector that lm has there.
element_of_table <- function(name) ifelse(name == "residuals", "rows", name)

new_result <- function(response, loans, class) {
  tables <- lapply(response$tables, frame_of)
  stored <- c(response[stored_texts], list(table_names = names(tables), loans = loans))
  names(tables) <- element_of_table(names(tables))
  notes <- unique(c(response$notes, unlist(jsonlite::parse_json(response$summary)[["notes"]])))
  if (class == "bml" && length(notes) > 0) notes <- wording_for(loans)(notes)
  structure(c(tables, list(warnings = response$warnings, notes = notes, stored = stored)), class = class)
}

earlier_of <- function(result, with_tables = FALSE) {
  if (!inherits(result, c("bml", "bml_study"))) refuse("this takes the result of bml() or bml_study().")
  names <- if (with_tables) result$stored$table_names else character()
  tables <- lapply(stats::setNames(element_of_table(names), names), function(name) plain_columns(result[[name]]))
  c(result$stored[stored_texts], list(tables = tables))
}

summary_of <- function(result, format) {
  earlier <- earlier_of(result)
  earlier$plot_data <- ""
  format <- match.arg(format, c("text", "markdown", "latex", "html"))
  text <- call_library("report", earlier = earlier, style = format)$text
  structure(list(text = text, notes = result$notes, warnings = result$warnings, format = format), class = "bml_summary")
}

print.bml_summary <- function(x, ...) {
  refuse_extras("print", idle = display_arguments)
  cat(x$text)
  if (x$format == "text") {
    lines <- c(sprintf("note: %s", x$notes), sprintf("warning: %s [%s]", x$warnings$message, x$warnings$code))
    writeLines(strwrap(lines, width = getOption("width"), exdent = 2))
  }
  invisible(x)
}

bml_report <- function(x, file = tempfile("report", fileext = ".html"), browse = interactive()) {
  writeBin(charToRaw(call_library("report", earlier = earlier_of(x))$files[["report.html"]]), file)
  if (browse) utils::browseURL(file)
  invisible(file)
}

crs_file <- function(folder) file.path(folder, "data.prj")

bml_save <- function(x, folder, data = TRUE) {
  call_library("save", earlier = earlier_of(x, with_tables = TRUE), loans = if (data) x$stored$loans, out = folder)
  unlink(crs_file(folder))
  if (!is.na(x[["crs"]] %||% NA)) writeLines(x$crs, crs_file(folder), useBytes = TRUE)
  invisible(folder)
}

bml_load <- function(folder) {
  response <- call_library("load", folders = path.expand(folder), warns = FALSE)
  outdated <- response$warnings[startsWith(response$warnings$code, "outdated"), ]
  Map(caution, outdated$code, outdated$message)
  if (is.null(response$tables$estimates)) return(new_result(response, no_loans, "bml_study"))
  fit <- new_fit(response, no_loans)
  if (file.exists(crs_file(folder))) {
    fit$crs <- paste(readLines(crs_file(folder), warn = FALSE, encoding = "UTF-8"), collapse = "\n")
  }
  fit
}
