"""Improve a plan on bars by its goal, never at the price of its cost.

A goal is a list of aims, each of which breaks the ties of those before it:

- `cost`: the least length of stock opened, the longest remnant, the fewest patterns;
- `offcuts-first`: the most length cut from offcuts, then the same;
- `setups`: the fewest patterns.

The method is a large neighbourhood search. The plan becomes a `table` of patterns with counts. `groups`
takes a few bars out and has `repack` search all their packings for a better one; on a small order the
group is the whole plan. `rounds` says how much work each aim gets. The pieces cut stay the same, and a
cheaper plan is kept if one turns up, though none is sought.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from cutstock.model.instance import Instance
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.solvers.goals import groups
from cutstock.solvers.goals.dealing import deal
from cutstock.solvers.goals.repack import Pool
from cutstock.solvers.goals.rounds import SLICE, rounds
from cutstock.solvers.goals.table import MOST_BARS, Sizes, tabulate

_LARGE = 10_000  # items or entries: from here on, making a table is a slice of its own


def compile_kernels() -> None:
    (problem,) = reduce(Instance([{"length": 2, "quantity": 2}], stock=[{"length": 5}]))
    deque(refine(problem, Layout.of([[0], [0]])), maxlen=0)


def refine(problem: Problem, layout: Layout) -> Iterator[Layout | None]:
    """Yield each better layout, and None after each few milliseconds of counted work without one."""
    if not len(layout.items):
        return
    pause = [None] * (len(problem.items) + len(layout.items) > _LARGE)
    sizes = Sizes.of(problem)
    yield from pause
    table = tabulate(problem, sizes, layout)
    yield from pause
    pool, members = Pool.for_sizes(len(table.sizes)), np.empty(MOST_BARS, groups.MEMBER)
    search = groups.start(problem.goal, SLICE)
    state, patterns = search[0], int(table.state["live"][0])
    bars = int(layout.counts @ (layout.starts[1:] > layout.starts[:-1]))
    changed = patterns < len(layout)
    proved: set[int] = set()
    for round_ in rounds(problem, bars, patterns, problem.piece_count > len(table.sizes)):
        for name, value in (*round_._asdict().items(), ("spent", 0), ("stalled", 0)):
            state[name] = value
        outcome = groups.PROVED if round_.aim in proved else groups.PAUSED
        while outcome in (groups.PAUSED, groups.FULL):
            outcome = groups.improve(table, pool, members, search)
            if state["gains"]:
                changed, state["gains"] = True, 0
                proved = {aim for aim in proved if aim < round_.aim}
            if outcome == groups.FULL:
                table = tabulate(problem, sizes, deal(problem, sizes, table))
                state["work"] -= 20_000 + 20 * len(layout.items)
            elif outcome == groups.PAUSED:
                yield deal(problem, sizes, table) if changed else None
                changed, state["work"] = False, SLICE
        if outcome == groups.PROVED:
            proved.add(round_.aim)
    if changed:
        yield deal(problem, sizes, table)
