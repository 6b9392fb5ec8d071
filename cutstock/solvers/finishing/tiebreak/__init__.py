"""Breaking ties between plans of one cost, by a large neighbourhood search (Shaw, 1998).

A goal is a list of objectives, each of which breaks the ties of those before it:

- `cost`: the least length of stock opened, the longest remnant, the fewest patterns;
- `offcuts-first`: the most length cut from offcuts, then the same;
- `setups`: the fewest patterns.

Under every goal, the least money spent on bars that are not `owned` comes first. After that, no more free
stock is opened than the plan began with.

`refine` is the outline, and `schedule` says how much work each objective gets. The plan becomes a `table` of
patterns with counts. `neighbourhood` destroys a few bins, and `bin_completion` repairs them by searching all
their packings. On a small order those bins are the whole plan. For the fewest patterns, `annealing` takes
turns with that search. With few item types, `exactly` has the last word on the stock and the remnant.

The items packed stay the same. A cheaper plan is kept if one turns up, though none is sought.
"""

from cutstock.solvers.solver import Compiled

TIE_BREAK = Compiled("cutstock.solvers.finishing.tiebreak.refine")
ANNEALING = Compiled("cutstock.solvers.finishing.tiebreak.annealing")
