"""Lists that are typed as lines. `tokens` splits a line, `forms` is its grammar, and `reader` reads the list."""
