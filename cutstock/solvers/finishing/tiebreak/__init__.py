"""Breaking ties between plans of one cost, by a large neighbourhood search (Shaw, 1998).

A goal is a list of objectives, each of which breaks the ties of those before it:

- `cost`: the least length of stock opened, the longest remnant, the fewest patterns;
- `offcuts-first`: the most length cut from offcuts, then the same;
- `setups`: the fewest patterns.

The plan becomes a `table` of patterns with counts. `neighbourhood` destroys a few bins, and
`bin_completion` repairs them by searching all their packings; on a small order those are the whole plan.
For the fewest patterns, `annealing` takes turns with that, and on a few item types `exactly` has the last
word on stock and remnant. `refine` says how much work each objective gets. The items packed stay the same,
and a cheaper plan is kept if one turns up, though none is sought.
"""
