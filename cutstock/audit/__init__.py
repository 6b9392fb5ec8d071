"""The check of a plan's certificate. It shares nothing with the solvers, and needs no LP."""
