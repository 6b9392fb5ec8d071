"""What is done to a plan after the search: breaking ties, extra pieces and hints. `passes` has the list."""
