"""The formulation of `auto` for the rules of the saw that a plain sum of sizes can't express.

It takes the orders whose mitres differ, or whose set-ups have a cost. The method is branch and price on
*columns*: a pattern of shapes on a stock length, cut n times (Vanderbeck, 2000). Without a set-up cost n is
1. `shapes` is the problem, `pricing` and `master` solve its LP, `relaxation` turns that into a safe bound,
`branching` proves, and `diving` finds plans. `search` is the outline.
"""
