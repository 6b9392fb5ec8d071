"""The five searches of García and Flaviani's report of 2011.

Begin with `ls`, `ls_mm`, `ils`, `grasp` and `aco`. Each holds one method's loop, and nothing else.

`operators` has the steps that the loops are made of, such as a kick or a construction.
`core` has what the operators share: the working layout, the best plan, the pacing and most kernels.
`narration` tells a watcher what has happened.

A search changes one *working layout* in place. A `Solution` is a saved copy of it, with its measures.
The loops call their operators with `yield from`, so that the caller can pause, watch or stop a search
even in the middle of a long step. An operator is otherwise an ordinary function, and may return a value.
"""
