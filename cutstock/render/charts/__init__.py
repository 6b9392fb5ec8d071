"""The charts of runs, which the dashboard and the exported pictures share."""
