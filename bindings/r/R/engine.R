# The one call into the library. include/bml/run.hpp documents the request's fields.

no_loans <- list(tables = list(), links = list())

blank_request <- list(
  config = "", config_file = "", overrides = character(), loans = no_loans, out = "", style = "text",
  force = FALSE, shard = "", scenario = 1, replication = 1, new_data = "", method = "", folders = character(),
  earlier = list(), user_code = list(), prediction = list(),
  spellings = c(
    "--out" = "out", "--method" = "method", "--scenario" = "scenario", "--shard" = "shard", "--force" = "force = TRUE",
    "bml merge" = "bml_merge()", "false" = "FALSE", "--level" = "level", "--scale" = "scale",
    "--accuracy" = 'type = "accuracy"'
  )
)

# Quick work shows no bar.
progress_bar <- function(delay) {
  shown_from <- Sys.time() + delay
  line <- ""
  write <- function(text) {
    if (text != line) cat("\r", formatC(text, width = -nchar(line)), if (text == "") "\r", sep = "", file = stderr())
    line <<- text
  }
  show <- function(stage, done, total) {
    if (Sys.time() < shown_from) return()
    share <- done / total
    write(if (total > 0) sprintf("%s [%-30s] %3.0f%%", stage, strrep("#", round(30 * share)), 100 * share) else stage)
  }
  list(show = show, clear = function() write(""))
}

# 0 is for all cores. CRAN's checks may use two.
default_threads <- function() if (isTRUE(as.logical(Sys.getenv("_R_CHECK_LIMIT_CORES_")))) 2 else 0

checked_request <- function(command, fields) {
  request <- c(list(command = command, threads = default_threads()), blank_request)
  fields <- Filter(Negate(is.null), fields)
  request[names(fields)] <- fields
  for (name in c("threads", "scenario", "replication")) {
    value <- request[[name]]
    if (!is.numeric(value) || !isTRUE(value >= 0 & value < 2^31 & value == round(value))) {
      refuse(name, " is ", deparse1(value), ". Give a whole number above 0.")
    }
  }
  for (name in c("out", "shard", "method")) {
    if (!is.character(request[[name]]) || !isTRUE(!is.na(request[[name]]))) refuse(name, " must be one string.")
  }
  request$out <- path.expand(request$out)
  request
}

# A call shows so many notes as they come, and then only counts the rest.
most_notes_shown <- 2

# The warnings are raised at the end, also before an error, since they often give its cause.
call_library <- function(command, ..., progress = FALSE, quiet = TRUE, warns = TRUE) {
  request <- checked_request(command, list(...))
  heard <- list(code = character(), message = character())
  notes <- character()
  reworded <- if (command %in% c("fit", "predict", "placebo", "link")) wording_for(request$loans) else identity
  bar <- progress_bar(if (isTRUE(progress)) 0 else 0.5)
  on.exit(bar$clear())
  shows_bar <- isTRUE(progress %||% (interactive() && !quiet))
  show <- function(...) {
    bar$clear()
    if (!quiet) message(...)
  }
  listener <- list(
    progress = if (is.function(progress)) progress else if (shows_bar) bar$show else function(...) NULL,
    note = function(text) {
      notes <<- c(notes, text)
      if (length(notes) <= most_notes_shown) show(reworded(text))
    },
    warn = function(code, message) heard <<- Map(c, heard, list(code, reworded(message)))
  )
  response <- .Call(bml_run, request, listener)
  bar$clear()
  if (warns) Map(caution, heard$code, heard$message)
  if (!is.null(response$refusal)) refuse(reworded(response$refusal))
  if (length(notes) > most_notes_shown) show("summary() has all ", length(notes), " notes.")
  c(response, list(warnings = list2DF(heard), notes = notes))
}

# The keys whose value is a list even if it has one item, or none.
list_keys <- c("beta", "cases", "coordinates", "methods", "predictors", "redraw", "shares", "tests", "estimators")

# The keys whose own keys the user chooses.
named_keys <- c("truth", "combinations", "hypotheses", "parameters")

require_setting <- function(value, key) {
  if (!is.atomic(value) && (!is.list(value) || is.object(value))) {
    refuse("the setting ", key, " is a ", class(value)[1], ". Give numbers, text or lists.")
  }
  if (is.atomic(value) && any(is.na(value) | is.infinite(value))) {
    refuse("the setting ", key, " has a missing or infinite value. Give a finite one, or leave it out.")
  }
}

json_ready <- function(value, key = "", is_list = sub(".*\\.", "", key) %in% list_keys) {
  if (inherits(value, "formula")) return(deparse1(value))
  if (is.factor(value)) value <- as.character(value)
  if (is.null(value)) return(NULL)
  require_setting(value, key)
  if (is.matrix(value)) return(lapply(seq_len(nrow(value)), function(row) as.list(unname(value[row, ]))))
  is_vector <- all(is.atomic(value), !is_list, !key %in% named_keys)
  if (is_vector && length(value) <= 1) unname(value) else json_items(as.list(value), key, is_list)
}

json_items <- function(items, key, is_list) {
  if (length(items) == 0) return(if (is_list) list() else stats::setNames(list(), character()))
  if (is_list || is.null(names(items))) {
    # Each value of a varied key has that key's form.
    return(unname(lapply(items, json_ready, key = if (identical(attr(key, "is_varied"), TRUE)) c(key) else "")))
  }
  ready <- function(item, name) {
    if (key == "vary") json_items(as.list(item), structure(name, is_varied = TRUE), TRUE) else json_ready(item, name)
  }
  Map(ready, items, names(items))
}

# With the fewest digits that give each number back.
json_of <- function(settings, key = "") {
  spelled <- function(number) {
    texts <- sprintf(c("%.15g", "%.17g"), number)
    structure(texts[1 + (as.numeric(texts[1]) != number)], class = "json")
  }
  ready <- rapply(list(json_ready(settings, key)), spelled, classes = "numeric", how = "replace")[[1]]
  enc2utf8(as.character(jsonlite::toJSON(ready, auto_unbox = TRUE, null = "null", json_verbatim = TRUE)))
}

parsed <- function(json) {
  jsonlite::parse_json(json, simplifyVector = TRUE, simplifyDataFrame = FALSE)
}
