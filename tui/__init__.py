"""The `cutstock-tui` dashboard."""
