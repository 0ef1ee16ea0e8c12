"""Config, plan, runner, store and report of experiments, and the command line."""
