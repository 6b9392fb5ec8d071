"""What is done to a plan after the search: breaking ties, hints and extra pieces. `passes` has the list."""
