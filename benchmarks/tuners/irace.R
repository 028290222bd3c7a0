# Runs irace with its default settings, once for each request on standard input.
# It asks for each run on standard output, and reads the cost back.
suppressMessages(library(irace))
input <- file("stdin", "r")

say <- function(word, numbers, configuration) {
  values <- Filter(Negate(is.na), as.list(configuration))
  cat("@", word, numbers, paste0(names(values), "=", values), "\n")
  flush(stdout())
}

runner <- function(experiment, scenario) {
  say("run", c(experiment$instance, experiment$seed), experiment$configuration)
  list(cost = as.numeric(readLines(input, 1)))
}

while (length(request <- readLines(input, 1))) {
  request <- eval(parse(text = request))
  parameters <- readParameters(text = request$space, digits = 4)
  first <- readConfigurationsFile(text = request$defaults, parameters = parameters)
  elites <- irace(parameters = parameters, scenario = list(
    targetRunner = runner, instances = request$instances, maxExperiments = request$runs,
    seed = request$seed, initConfigurations = first, logFile = "", quiet = TRUE
  ))
  say("best", c(0, 0), removeConfigurationsMetaData(elites[1, , drop = FALSE]))
}
