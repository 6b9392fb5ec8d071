"""Workarounds for faults of Textual. Only this folder may use its private API.

pyproject.toml pins the minor version that they were tested with.
"""
