\name{bml_save}
\alias{bml_save}
\alias{bml_load}
\alias{bml_report}
\title{Result folders and reports}
\description{
  \code{bml_save} writes the result folder that the \command{bml} program would, with CSV, JSON and plots.
  \code{bml_load} opens one, also from the program or from Python. \code{bml_report} writes a page of all the tables
  and plots.

  To keep a fit for R alone, use \code{\link{saveRDS}}: a folder holds neither the call nor your functions.
}
\usage{
bml_save(x, folder, data = TRUE)
bml_load(folder)
bml_report(x, file = tempfile("report", fileext = ".html"), browse = interactive())
}
\arguments{
  \item{x}{a fit or a study.}
  \item{folder, file}{a path.}
  \item{data}{whether to save the columns and neighbors in use, which prediction needs.}
  \item{browse}{whether to open the page.}
}
\value{\code{bml_load} gives the fit or the study, and the others the path.}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))
folder <- bml_save(bml(log(price) ~ age, sales, c("east", "north")), tempfile())
list.files(folder)
bml_load(folder)
}
