# Writes the files beside it. Run it here, with R, JAGS and the packages rjags and tibble.
library(rjags)

voles <- data.frame(
  date = as.Date(sprintf("%d-05-03", rep(2001:2004, each = 2))),
  site = factor(rep(c("Étang", "Fen"), 4)),
  count = c(10L, 20L, 11L, NA, 12L, 22L, 13L, 23L),
  wet = c(TRUE, FALSE)
)
saveRDS(voles, "voles.rds")
saveRDS(voles, "voles-plain.rds", compress = FALSE)
saveRDS(tibble::as_tibble(voles), "voles-tibble.rds", compress = "xz")
at_midnight <- voles
at_midnight$date <- as.POSIXct(sprintf("%d-01-01", rep(2001:2004, each = 2)), tz = "Asia/Tokyo")
saveRDS(at_midnight, "voles-times.rds", compress = "bzip2", version = 2)

helper <- function(x) x + 1
herons <- ts(c(5, 6, 9, 7), start = 1990)
stages <- list(c("young", "old"), c("young", "old"))
yearly <- lapply(c(`2001` = 1.4, `2002` = 1.1, `2003` = 1.6),
                 function(f) matrix(c(0.1, 0.4, f, 0.7), 2, dimnames = stages))
layers <- simplify2array(yearly)
save(helper, voles, herons, yearly, layers, file = "workspace.rda")
saveRDS(helper, "function.rds")

model <- "model {
  for (a in 1:2) { N[a, 1] ~ dunif(40, 60) }
  gamma ~ dbeta(50, 50)
  for (t in 1:5) {
    phi[t] ~ dbeta(survived[t] + 1, 101 - survived[t])
    N[1, t + 1] <- phi[t] * (1 - gamma) * N[1, t] + f[t] * N[2, t]
    N[2, t + 1] <- phi[t] * gamma * N[1, t] + phi[t] * N[2, t]
  }
  for (t in 1:6) { f[t] ~ dgamma(born[t], 100) }
}"
data <- list(survived = c(60, 75, 50, 68, 55), born = c(80, 70, 95, 60, 85, 75))
seeds <- lapply(1:2, function(seed) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed))
fitted <- jags.model(textConnection(model), data, seeds, n.chains = 2, quiet = TRUE)
draws <- coda.samples(fitted, c("phi", "f", "N", "gamma"), 10, progress.bar = "none")
draws <- as.mcmc.list(lapply(draws, signif, 4))
saveRDS(draws, "draws.rds")
write.csv(as.matrix(draws), "draws.csv")
writeLines(capture.output(summary(draws, quantiles = c(0.025, 0.5, 0.975))), "summary.txt")

# The same draws as jagsUI and rstan::extract hold them, beside lists that are no draws.
wide <- as.matrix(read.csv("draws.csv", row.names = 1, check.names = FALSE))
of <- function(name, ...) array(wide[, startsWith(colnames(wide), name)], c(20, ...))
bare <- list(phi = of("phi", 5), f = of("f", 6), N = of("N", 2, 6), gamma = c(of("gamma")))
fit <- list(sims.list = bare, mean = lapply(bare, mean), summary = t(wide), n.iter = 1:3)
owl <- list(ch = matrix(0:1, 30, 4), count = c(8, 12, 11, 15), year = 1991:1994, n = 4)
sites <- list(seen = matrix(0:1, 30, 4), wind = matrix(1:120 / 7, 30), height = 1:30 / 3)
save(bare, fit, owl, sites, file = "lists.rda")
