# Times the R package. `fit FILE` prints seconds and MB beyond the frame; `callback CONFIG` ms a replication.
library(bml)

megabytes <- function(field) {
  as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) * 1024 / 1e6
}
seconds <- function(work) system.time(work, gcFirst = FALSE)[["elapsed"]]

arguments <- commandArgs(TRUE)
if (arguments[1] == "fit") {
  frame <- read.csv(arguments[2], colClasses = "numeric")
  invisible(gc())
  # This resets the peak to the memory in use.
  cat("5", file = "/proc/self/clear_refs")
  before <- megabytes("VmRSS")
  taken <- seconds(bml(y ~ ., frame, c("east", "north"), id = "id", threads = 2))
  cat(taken, megabytes("VmHWM") - before, "\n")
} else {
  answer <- data.frame(term = "x1", estimate = 1)
  timed <- function(code) seconds(bml_study(arguments[2], estimators = code, replications = 1000, threads = 2))
  cat(timed(list(idle = function(data) answer)), timed(list()), "\n")
}
