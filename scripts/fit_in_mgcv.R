# Fits the models that compare_with_mgcv.py has written to a folder, and writes mgcv's answers there.
suppressPackageStartupMessages(library(mgcv))
folder <- commandArgs(TRUE)[1]

answer <- function(model) {
  data <- read.csv(file.path(folder, model$data), stringsAsFactors = TRUE)
  family <- get(model$family)(link = model$link)
  fit <- gam(as.formula(model$formula), family, data, method = model$method, select = model$select)
  list(criterion = unname(c(fit$gcv.ubre)), fitted = unname(fitted(fit)), p = I(c(summary(fit)$s.pv)))
}

models <- jsonlite::read_json(file.path(folder, "models.json"))
answers <- lapply(models, function(model) tryCatch(suppressWarnings(answer(model)), error = function(e) NULL))
jsonlite::write_json(answers, file.path(folder, "answers.json"), digits = NA, auto_unbox = TRUE, null = "null")
