# fixest's least squares with Conley errors, from file to standard errors. Prints seconds, library loading not counted.
# usage: Rscript conley.R DATA.csv CUTOFF, with columns east, north, x1, ... and y. Needs r-fixest and r-data.table.
suppressMessages(library(fixest))
suppressMessages(library(data.table))
arguments <- commandArgs(TRUE)
setFixest_nthreads(2)
setDTthreads(2)
start <- Sys.time()
data <- fread(arguments[1])
# fixest takes degrees, so a unit of distance becomes a km at the equator.
data[, `:=`(lon = east / 111.2, lat = north / 111.2)]
fit <- feols(reformulate(grep("^x[0-9]+$", names(data), value = TRUE), "y"), data,
             vcov = vcov_conley(lat = "lat", lon = "lon", cutoff = as.numeric(arguments[2])))
stopifnot(all(se(fit) > 0))
cat(as.numeric(Sys.time() - start, units = "secs"), "\n")
