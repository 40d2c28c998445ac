library(testthat)
library(bml)

test_check("bml")
