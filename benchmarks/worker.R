# Times one R contender in a process of its own: Rscript worker.R FOLDER SETUP FIT ANSWER
arguments <- commandArgs(TRUE)
budget_seconds <- 4

read_column <- function(spec) {
  path <- file.path(arguments[1], paste0(spec[1], ".bin"))
  if (length(spec) == 1) return(readBin(path, "double", file.size(path) / 8))
  structure(readBin(path, "integer", file.size(path) / 4) + 1L, levels = spec[-1], class = "factor")
}
peak_kilobytes <- function() {
  as.numeric(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
}

specs <- strsplit(readLines(file.path(arguments[1], "columns.tsv")), "\t")
d <- as.data.frame(setNames(lapply(specs, read_column), sapply(specs, `[`, 1)))
suppressMessages(eval(parse(text = arguments[2])))
timed_code <- parse(text = arguments[3])
times <- c()
while (sum(times) < budget_seconds) {
  m <- NULL
  began <- Sys.time()
  eval(timed_code)
  times <- c(times, as.numeric(Sys.time() - began, units = "secs"))
  if (length(times) == 1) peak <- peak_kilobytes()
}
answer <- head(as.numeric(eval(parse(text = arguments[4]))), 1000)
writeLines(format(c(median(times), peak, answer), digits = 15), file.path(arguments[1], "result.txt"))
