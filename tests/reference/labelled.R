# Writes one small table as labelled.csv, and in the formats of Stata, SPSS and SAS.
# usage, in this folder: Rscript labelled.R
library(haven)
row <- 0:59
walls <- c(wood = 1, brick = 2, stone = 5)
data <- data.frame(
  id = row + 1, e = row %% 8, n = row %/% 8, y = row^2 %% 11, x = row %% 7 + 0.5, wall = unname(walls[row %% 3 + 1]),
  town = ifelse(row %% 2 == 0, "Brno", "Plze\u0148"), day = as.Date("2020-01-01") + row
)
data$time <- as.POSIXct(paste(data$day, "23:30"), tz = "UTC")
data$x[1:2] <- NA
write.csv(transform(data, wall = names(walls)[row %% 3 + 1]), "labelled.csv", row.names = FALSE)
write_xpt(data, "labelled.xpt")
write_sas(data, "labelled.sas7bdat")
data$wall <- labelled(data$wall, walls)
data$x[1:2] <- tagged_na("a", "z")
write_dta(data, "labelled.dta")
data$x <- labelled_spss(c(-9, NA, data$x[-(1:2)]), na_values = -9)
write_sav(data, "labelled.sav")
