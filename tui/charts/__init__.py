"""Charts and tables, drawn on a canvas."""
