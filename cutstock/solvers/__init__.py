"""The solvers, and what they have in common."""
