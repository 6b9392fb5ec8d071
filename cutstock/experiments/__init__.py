"""Many runs at once: instances x solvers x parameters x seeds, on one machine or many."""
