# Helpers for the scripts that record R's answers for the tests. Run one from the clone's root:
#
#   Rscript tests/recorded/TOPIC.R
#
# where TOPIC.R looks like this:
#
#   source("tests/recorded/common.R")
#   fit <- lm(mpg ~ wt, dataset("mtcars"))
#   write_topic("TOPIC", list(summary = printed(summary(fit)), coef = labelled(coef(fit))))
#
# A test reads the result with the fixture `recorded("TOPIC")`.
#
#   dataset(name)   the table that gamstats.dataset(name) gives
#   printed(x)      what print(x) shows: one string, without blanks at the ends of lines
#   labelled(x)     a vector as {"index", "data"}: pd.Series(**answer, dtype=float)
#                   a matrix or frame as {"index", "columns", "data"}: pd.DataFrame(**answer, dtype=float)
#   write_topic     writes a named list, one entry a line, with 15 significant digits. NA and NaN
#                   become null, infinities "Inf" and "-Inf"; np.array(x, dtype=float) reads them all.
#                   A vector of length one becomes a scalar unless it is wrapped in I().

options(useFancyQuotes = FALSE, width = 80)
icuSetCollate(locale = "en_US")
pdf(NULL)

dataset <- function(name) {
  table <- read.csv(sprintf("data/%s.csv", name), check.names = FALSE)
  declared <- jsonlite::fromJSON("data/factors.json")[[name]]
  table[names(declared)] <- Map(
    function(column, spec) factor(column, spec$levels, ordered = spec$ordered),
    table[names(declared)], declared
  )
  table
}

printed <- function(x) paste(trimws(capture.output(print(x)), "right"), collapse = "\n")

labelled <- function(x) {
  as_array <- function(labels) if (!is.null(labels)) I(labels)
  if (length(dim(x)) < 2) return(list(index = as_array(names(x)), data = I(as.numeric(x))))
  x <- as.matrix(x)
  list(index = as_array(rownames(x)), columns = as_array(colnames(x)),
       data = matrix(as.numeric(x), nrow(x)))
}

# jsonlite writes all that is not finite as null, or all of it as text. Only infinities need text.
keep_infinities <- function(x) {
  if (is.list(x) && !is.data.frame(x)) return(lapply(x, keep_infinities))
  if (!is.numeric(x) || !any(is.infinite(x))) return(x)
  if (is.matrix(x)) return(lapply(seq_len(nrow(x)), function(i) keep_infinities(I(x[i, ]))))
  cells <- lapply(as.vector(x), function(value) if (is.infinite(value)) format(value) else value)
  if (length(x) == 1 && !inherits(x, "AsIs")) cells[[1]] else cells
}

write_topic <- function(topic, answers) {
  encode <- function(x) {
    jsonlite::toJSON(keep_infinities(x), auto_unbox = TRUE, digits = I(15), null = "null", na = "null")
  }
  entries <- sprintf("%s: %s", vapply(names(answers), encode, ""), vapply(answers, encode, ""))
  writeLines(c("{", paste(entries, collapse = ",\n"), "}"),
             sprintf("tests/recorded/%s.json", topic), useBytes = TRUE)
}
