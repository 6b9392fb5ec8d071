"""Typed lists. `tokens` splits a line, `forms` is its grammar, and `reader` reads the whole list."""
