"""Your turn: the user moves the pieces by hand, against local search and the optimum."""
