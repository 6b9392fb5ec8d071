"""Where the stock may run out: leave the least length uncut.

That is a purchase like any other. The stock is free, and beside it each item is offered a bin of its own
size, at the cost of its length. Whatever else fits such a bin is no longer, so the optimum is the same.
"""

from dataclasses import replace
from itertools import chain
from math import gcd, inf

from cutstock.problem.layout import Row
from cutstock.problem.problem import Bar
from cutstock.solvers.branch_and_price.incumbent import Incumbent
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.exact.branching import stock_counts
from cutstock.solvers.exact.colgen.generation import relax_feasibility
from cutstock.solvers.exact.feasibility import FeasibilitySolver
from cutstock.solvers.exact.formulation import SizeFormulation, SizeIncumbent
from cutstock.solvers.exact.heuristics.diving import dive


def least_uncut(incumbent: SizeIncumbent, solver: FeasibilitySolver) -> Task[None]:
    whole = incumbent.formulation.root()
    start = incumbent.formulation.warm_start(incumbent.layout)
    root = yield from relax_feasibility(whole.feasibility(whole.highs), start)
    if root.bound == inf:
        incumbent.raise_least_uncut(1, solver.log.leaf(root.dual))
    if rows := (yield from dive(root.master, solver.random)):
        incumbent.offer(rows)
        yield WorkSlice(100, Did.ROUNDED)
    if incumbent.rank.uncut <= incumbent.least_uncut:
        return

    cost_unit = gcd(*whole.items.lengths.tolist())
    buyer = _with_bins_for_the_uncut(incumbent, cost_unit)
    buyers_solver = FeasibilitySolver(solver.random, solver.shortcuts, solver.log)
    search = stock_counts.minimise(buyer, buyers_solver, by_totals=True)
    for done in chain(search, [WorkSlice(100, Did.SHORTAGE)]):
        _take_over(incumbent, buyer, cost_unit)
        yield done
        if incumbent.rank.uncut <= incumbent.least_uncut:
            return


def _with_bins_for_the_uncut(incumbent: SizeIncumbent, cost_unit: int) -> SizeIncumbent:
    """Return the *buyer*: an incumbent whose cost is the length that the order's plan leaves uncut."""
    problem = incumbent.problem
    items = incumbent.formulation.items
    bars = [bar._replace(cost=0) for bar in problem.bars]
    for size, length, demand in zip(
        items.sizes.tolist(), items.lengths.tolist(), items.demands.tolist(), strict=True
    ):
        bars.append(Bar(size, length // cost_unit, demand, offcut=False, length=length, room=length))
    buyer = Incumbent(SizeFormulation(replace(problem, bars=tuple(bars))))
    buyer.log = incumbent.log
    buyer.offer(_completed(incumbent))
    return buyer


def _take_over(incumbent: SizeIncumbent, buyer: SizeIncumbent, cost_unit: int) -> None:
    """Give the order's incumbent whatever the buyer has found or proved."""
    if buyer.value * cost_unit < incumbent.rank.uncut:
        rows = buyer.formulation.patterns(buyer.layout)
        incumbent.offer([row for row in rows if row.bar < len(incumbent.problem.bars)])
        buyer.offer(_completed(incumbent))
    bound = buyer.bound or 0
    if bound * cost_unit > incumbent.least_uncut:
        proof = ProofNode()
        (purchase,) = incumbent.log.split(proof, 1, "leave")
        purchase.raise_bound(bound, buyer.reason)
        incumbent.raise_least_uncut(bound * cost_unit, proof, bound)
    if buyer.place:
        incumbent.place = buyer.place._replace(uncut_cutoff=buyer.value)


def _completed(incumbent: SizeIncumbent) -> list[Row]:
    """Return the incumbent's plan, with each piece that it leaves uncut in its own bin."""
    rows = incumbent.formulation.patterns(incumbent.layout)
    uncut = incumbent.formulation.root().residual(rows).items.demands
    for item, count in enumerate(uncut.tolist()):
        if count:
            rows.append(Row(count, len(incumbent.problem.bars) + item, [(item, 1)]))
    return rows
