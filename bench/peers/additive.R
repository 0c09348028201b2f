# Fits one R peer to the paper's linear problem, and prints its seconds and training MSE as JSON.
# Usage: additive.R PEER FILE RHO. The CSV has the columns x1 to x10 and y.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
suppressMessages(library(peer, character.only = TRUE))
table <- read.csv(arguments[2])
rho <- as.numeric(arguments[3])
features <- setdiff(names(table), "y")
pairs <- combn(features, 2, simplify = FALSE)
knots <- 6

centre <- function(columns) sweep(columns, 2, colMeans(columns))

hinges <- function(x) {
  inner <- quantile(x, seq(0, 1, length.out = knots))[2:(knots - 1)]
  centre(cbind(x, sapply(inner, function(t) pmax(x - t, 0) - mean(x >= t) * x)))
}

# Each returns a function that gives the fitted values, so that prediction is not timed.
fitters <- list(
  mgcv = function() {
    curves <- sprintf("s(%s, bs = 'cr', k = %d)", features, knots)
    surfaces <- sapply(pairs, function(pair) sprintf("ti(%s, %s, k = %d)", pair[1], pair[2], knots))
    smoothing <- rep(0.01, length(curves) + 2 * length(surfaces))
    model <- bam(reformulate(c(curves, surfaces), "y"), data = table, sp = smoothing, discrete = TRUE, nthreads = 1)
    function() fitted(model)
  },
  glmnet = function() {
    axes <- lapply(table[features], hinges)
    size <- knots - 1
    product <- function(pair) axes[[pair[1]]][, rep(1:size, each = size)] * axes[[pair[2]]][, rep(1:size, size)]
    blocks <- c(axes, lapply(pairs, product))
    penalised <- unlist(lapply(blocks, function(block) c(0, rep(1, ncol(block) - 1))))
    x <- do.call(cbind, blocks)
    # glmnet rescales the penalty factors to a mean of 1.
    model <- glmnet(x, table$y, lambda = rho * mean(penalised), penalty.factor = penalised, standardize = FALSE)
    function() predict(model, x)
  },
  earth = function() {
    model <- earth(table[features], table$y, degree = 2, nk = 100)
    function() fitted(model)
  }
)

seconds <- system.time(fitted_values <- fitters[[peer]]())[["elapsed"]]
cat(sprintf('{"seconds": %f, "loss": %f}\n', seconds, mean((fitted_values() - table$y)^2)))
