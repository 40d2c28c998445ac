\name{vcov_adaptive}
\alias{vcov_adaptive}
\title{A spatial covariance for another package's fit}
\description{
  Gives the covariance of bml's interval \code{adaptive}, which estimates how far the errors' correlation reaches, to a
  fit by \code{\link{lm}}, \code{\link{glm}} or fixest.
}
\usage{
vcov_adaptive(model, coordinates, cluster = NULL, geographic = NULL,
              level = 0.95, threads = NULL)
}
\arguments{
  \item{model}{the fit. It may have weights, absorbed effects and instruments.}
  \item{coordinates}{two columns of its data, as in \code{~lon + lat}; or a matrix or an \code{sf} object, with a row
    for each row of the fit or of its data.}
  \item{cluster}{one or two variables, given in the same ways, whose jackknife is a floor for the standard errors.}
  \item{geographic, threads}{as for \code{\link{bml}}.}
  \item{level}{the level at which Student's t gives bml's intervals from these standard errors.}
}
\value{
  The coefficients' covariance, with the degrees of freedom as the attribute \code{df}. A term for which bml has no
  standard error, such as the dummy of one place, is missing, with a warning. With weak instruments use
  \code{\link{bml}}, whose limits then do not follow from a covariance.
}
\examples{
sales <- read.csv(system.file("extdata", "lucas.csv", package = "bml"))
model <- lm(log(price) ~ age + log(TLA), sales)
sqrt(diag(vcov_adaptive(model, ~east + north)))
}
