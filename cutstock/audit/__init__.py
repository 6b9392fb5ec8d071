"""The check of a plan's certificate. It shares nothing with the solvers, and needs no LP solver.

A proof shows that a *case*, which is a set of plans, is empty. docs/internals/proofs.md states each rule.

- `certificate` is the entry. It checks each material's part, and adds up what is proved.
- `order` says what is left to cut, and from which bars, beside the pieces that a plan keeps.
- `root` turns that into the integers of a `case`. `dual_bound` checks the bound that prices prove alone.
- `replay` walks a proof's tree. `tree` has the rules for plain orders, and `saw_tree` those for mixed mitres
  and set-up costs. `shared_setups` counts the set-ups of started bars.
- `knapsack` and `saw_pricing` find what one bar can hold, and `offers` what a budget can buy.
"""
