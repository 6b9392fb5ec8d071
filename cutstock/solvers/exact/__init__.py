"""The formulation of `auto` in which pieces fit a bar if their sizes do. `auto.py` has the outline.

Everything reduces to a *feasibility problem*: do these items fit these very bins? `branching` enumerates
such problems and decides them, `colgen` bounds them, and `heuristics` looks for packings.
"""
