"""The framework of `auto`, which its two formulations share.

`exact` packs items by their sizes, and `saw` adds mitres and set-up costs. Each has its own master LP,
pricing and branching rules, and describes itself to the framework as a `formulation`.

| module | job |
|---|---|
| `scheduler` | Tasks that yield after each slice of work, and how they share it. |
| `incumbent` | The best plan, the bound, and the certificate of what they claim. |
| `dual_bound` | The bound that whole duals prove. |
| `proof` | The nodes of the search tree, which are also those of the proof. |
| `narration`, `outline`, `pseudocode` | What a watcher sees. |
"""
