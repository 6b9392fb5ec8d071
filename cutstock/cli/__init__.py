"""The `cutstock` command."""
