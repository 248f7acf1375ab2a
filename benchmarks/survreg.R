# Times survreg on a CSV file with the columns lower, upper and perhaps term.
# Prints the processor seconds a fit, the coefficients and sigma.
library(survival)
d <- read.csv(commandArgs(TRUE)[1])
d$failed <- is.finite(d$upper)
inspected <- any(d$failed & d$lower < d$upper)
d$upper[!d$failed] <- NA
d$lower[d$lower == 0] <- NA
left <- if (inspected) "Surv(lower, upper, type = 'interval2')" else "Surv(lower, failed)"
model <- as.formula(paste(left, "~", if (is.null(d$term)) "1" else "term"))
calls <- if (nrow(d) < 1000) 50 else 1 # the clock counts whole milliseconds
seconds <- c()
while (sum(seconds) * calls < 0.3) {
  used <- system.time(for (i in seq_len(calls)) fit <- survreg(model, d), gcFirst = FALSE)
  seconds <- c(seconds, (used[["user.self"]] + used[["sys.self"]]) / calls)
}
cat(format(c(median(seconds), coef(fit), fit$scale), digits = 15))
