"""Pictures for a slide. They are drawn in character cells, as the dashboard is, and saved as SVG or GIF."""
