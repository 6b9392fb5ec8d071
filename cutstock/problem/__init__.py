"""The integer form of an instance that solvers work on, and the way back to a plan."""
