"""`auto`, the exact solver. docs/exact.md follows a run through these modules."""
