# The library's messages name the keys of a config and show JSON. A fit's are put in the terms of bml()'s arguments.

argument_of_key <- c(
  data.file = "data", data.filter = "subset", data.panel.unit = "the unit of panel",
  data.panel.time = "the time of panel", inference.clusters = "cluster"
)

argument_text <- function(key) {
  if (key %in% names(argument_of_key)) return(argument_of_key[[key]])
  gsub(".", "$", sub("^(data|model)\\.", "", key), fixed = TRUE)
}

# Users' own text stands in double quotes, and is left alone. So is a column that has the name of a key.
in_r_words <- function(texts, columns = character()) {
  key <- "(?:data|model|neighbors|codings|inference|export)\\.(?!(?:csv|bml|gz|json|prj|txt)\\b)[a-z_]+(?:\\.[a-z_]+)?"
  quoted <- '"(?:[^"\\\\]|\\\\.)*"'
  json <- sprintf('\\{"[^{}]*\\}|\\[%1$s(?:, %1$s)*\\]|%1$s(?:: (?=[-0-9"[{]))?', quoted)
  pattern <- sprintf("%s|(?<![\\w./`])%s\\b(?![/`])|\\bto (?:true|false)\\b", json, key)
  reworded <- function(piece) {
    bare <- gsub('^"|"$', "", piece)
    if (bare %in% columns) return(piece)
    if (grepl(paste0("^", key, "$"), bare, perl = TRUE)) return(argument_text(bare))
    if (startsWith(piece, "to ")) return(paste("to", toupper(substring(piece, 4))))
    if (startsWith(piece, "[")) return(sub("^\\[(.*)\\]$", "c(\\1)", piece))
    sub("^\\{(.*)\\}$", "list(\\1)", gsub('"([a-z_]+)": ', "\\1 = ", piece))
  }
  pieces <- gregexpr(pattern, texts, perl = TRUE)
  regmatches(texts, pieces) <- lapply(regmatches(texts, pieces), vapply, reworded, "")
  texts
}

wording_for <- function(loans) function(texts) in_r_words(texts, unlist(lapply(loans$tables, names)))
