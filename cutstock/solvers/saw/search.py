"""The outline of `auto` under the rules of the saw."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from math import inf
from random import Random
from typing import Any

from cutstock.model.instance import Instance
from cutstock.problem.layout import Layout, Rank
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.problem.simplified import nested_restriction
from cutstock.solvers.exact import auto
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.inside import Figure, Inside, Ranking
from cutstock.solvers.saw.branching import SawNode, SawTree, steps_to
from cutstock.solvers.saw.diving import dives
from cutstock.solvers.saw.incumbent import SawIncumbent, Stint, Work
from cutstock.solvers.saw.recombining import recombinations
from cutstock.solvers.saw.relaxation import SawRelaxation
from cutstock.solvers.saw.remainder import Market, Remainder, SawDuals
from cutstock.solvers.saw.shapes import ShapeProblem
from cutstock.solvers.steps import Claim, LazyLayout, Step, Steps

_MOST_SHAPES = 1_000  # past this an LP takes too long, and only the sizes give a bound
# Steps of the plain solver, in all and before any LP: its quick plans against the tree's time.
_PLAIN_STEPS, _PLAIN_LEAD = 60, 6
_MOST_PRICES = 60


def search(problem: Problem, parameters: Auto, seed: int) -> Steps:
    incumbent = SawIncumbent(ShapeProblem(problem))
    return _narrated(incumbent, _solve(incumbent, parameters, seed))


def _solve(incumbent: SawIncumbent, parameters: Auto, seed: int) -> Work[None]:
    shapes, problem, random = incumbent.shapes, incumbent.problem, Random(seed)
    costs = (*(bar.cost for bar in problem.bars), shapes.rules.setup_cost)
    market = Market(costs, (*shapes.stock_of, len(shapes.rooms)))
    nested = shapes if shapes.complete else ShapeProblem(problem, nested=True)
    by_size = SawDuals(nested.sizes, (*(nested.rooms - nested.losses.min(axis=1)[nested.faces]).tolist(), 0))
    root = SawNode(by_size, Remainder.whole(shapes, market).bound(by_size, market, shapes.lengths, 0))
    _claim(incumbent, root, root.bound)
    yield Stint(0, "first plan", "Filled the bars, longest piece first")
    plain = _plain_plans(incumbent, parameters, seed) if parameters.shortcuts else iter(())
    if parameters.shortcuts and shapes.rules.setup_cost and shapes.count <= _MOST_SHAPES:
        plain = _in_turn(plain, recombinations(incumbent, random))
    yield from islice(plain, None if shapes.count > _MOST_SHAPES else _PLAIN_LEAD)
    if shapes.count <= _MOST_SHAPES:
        if not shapes.complete and not incumbent.rank.uncut:
            relaxation = SawRelaxation(nested, market, incumbent)
            duals = yield from relaxation.prove(relaxation.whole, by_size)
            root = SawNode(duals, relaxation.bound(relaxation.whole, duals))
            _claim(incumbent, root, root.bound)
        if incumbent.rank.uncut:
            free = market._replace(costs=(0,) * len(costs))
            tree = yield from _branch_and_dive(SawRelaxation(shapes, free, incumbent), by_size, plain, random)
            if shapes.complete and incumbent.rank.uncut:
                _claim_uncut(incumbent, tree.root, incumbent.rank.uncut)
        if any(costs):
            tree = yield from _branch_and_dive(
                SawRelaxation(shapes, market, incumbent), by_size, plain, random
            )
            if shapes.complete and incumbent.rank.uncut:
                incumbent.proofs["cost"] = partial(_cost_proof, incumbent, tree.root, incumbent.rank.value)
        if shapes.complete:
            yield Stint(0, "branching", "Nothing is left to search")
            return
    yield Stint(0, _GAVE_UP, "Nothing more can be tried on an order of so many lengths or angles")


_GAVE_UP = "done"


def _branch_and_dive(
    relaxation: SawRelaxation, duals: SawDuals, plain: Iterator[Stint], random: Random
) -> Work[SawTree]:
    """The tree, the dives and the plain solver share the work, until the tree is closed."""
    incumbent = relaxation.incumbent
    tree = SawTree(relaxation, SawNode(duals, relaxation.bound(relaxation.whole, duals)), relaxation.whole)
    diving, seeks_cost = dives(relaxation, tree, random), any(relaxation.market.costs)
    spent, shares = [0.0, 0.0, 0.0], (1, 1, 3) if relaxation.market.weighs_setups else (1, 3, 1)
    while tree.bound < relaxation.cutoff and (seeks_cost or incumbent.rank.uncut):
        turn = spent.index(min(spent))
        # The tree and the dives share one LP, so each finishes its node or its dive.
        for stint in tree.grow() if turn == 0 else next(diving) if turn == 1 else islice(plain, 1):
            spent[turn] += stint.work / shares[turn]
            yield stint
        spent[turn] += 300
        if turn == 0:
            # The root's LP serves the dives too, and so do those that settle the number of bars.
            spent[0] *= tree.nodes > 3 or (tree.nodes > 1 and not relaxation.market.has_choice)
            _claim_tree(relaxation, tree)
    _claim_tree(relaxation, tree)
    return tree


def _claim_tree(relaxation: SawRelaxation, tree: SawTree) -> None:
    incumbent, shapes, market = relaxation.incumbent, relaxation.shapes, relaxation.market
    if not shapes.complete:
        return
    if any(market.costs):
        if not incumbent.rank.uncut:
            _claim(incumbent, tree.root, tree.bound)
    elif relaxation.whole.bound(tree.root.duals, market, shapes.lengths, 0) == inf:
        _claim_uncut(incumbent, SawNode(tree.root.duals, inf), 1)


def _plain_plans(incumbent: SawIncumbent, parameters: Auto, seed: int) -> Iterator[Stint]:
    """The plans of `exact` where each bar loses the most that it can, and then with fewer set-ups."""
    from cutstock.solvers.finishing.tiebreak.refine import refine

    plain, many = nested_restriction(incumbent.problem), incumbent.shapes.count > _MOST_SHAPES
    best: Layout | None = None
    for step in islice(auto.search(plain, parameters, seed), _PLAIN_STEPS * (100 if many else 1)):
        if step.best is not None:
            incumbent.keep(best := step.best.build() if isinstance(step.best, LazyLayout) else step.best)
        yield Stint(
            3_000, "local search", "Looked for the fewest bars that leave room for any order of the pieces"
        )
    if best is not None and incumbent.shapes.rules.setup_cost:
        for layout in refine(replace(plain, goal="setups"), best):
            if layout is not None:
                incumbent.keep(layout)
            yield Stint(5_000, "local search", "Recombined patterns into fewer set-ups")


def _in_turn(finite: Iterator[Stint], endless: Iterator[Stint]) -> Iterator[Stint]:
    for stint in finite:
        yield stint
        yield next(endless)
    yield from endless


def _claim(incumbent: SawIncumbent, root: SawNode, bound: float) -> None:
    if bound == inf:
        _claim_uncut(incumbent, root, 1)
    elif incumbent.bound is not None and bound > incumbent.bound:
        incumbent.raise_bound(int(bound))
        incumbent.proofs["cost"] = partial(_cost_proof, incumbent, root, int(bound))


def _cost_proof(incumbent: SawIncumbent, root: SawNode, bound: int) -> dict[str, Any]:
    return (
        {"bound": str(incumbent.problem.origin.objective(bound)), "steps": steps_to(root, bound)}
        if bound
        else {}
    )


def _claim_uncut(incumbent: SawIncumbent, root: SawNode, least: int) -> None:
    incumbent.raise_bound(None)
    uncut = str(Fraction(least, incumbent.problem.origin.instance.grid))
    incumbent.proofs = {"uncut": lambda: {"uncut": uncut, "uncut_steps": steps_to(root, inf)}}


def _narrated(incumbent: SawIncumbent, work: Work[None]) -> Steps:
    rank: Rank | None = None
    for iteration, stint in enumerate(work):
        best, rank = None if incumbent.rank == rank else incumbent.layout, incumbent.rank
        claim = Claim(incumbent.bound, incumbent.proof, stint.phase == _GAVE_UP)
        yield Step(iteration, best=best, inside=partial(_inside, incumbent, stint), claim=claim)
        if incumbent.proved:
            return


def _inside(incumbent: SawIncumbent, stint: Stint) -> Inside:
    origin, duals = incumbent.problem.origin, incumbent.duals[:_MOST_PRICES]
    shares = (duals.clip(0) / max(1, duals.max())).tolist()
    rows = tuple(
        (origin.show_piece(int(i)), x, f"{x:.3f}")
        for i, x in zip(incumbent.shapes.firsts, shares, strict=False)
    )
    parts = (
        Figure("phase", "proved" if incumbent.proved else stint.phase),
        Figure(
            "bound", "no full plan exists" if incumbent.bound is None else origin.show_value(incumbent.bound)
        ),
        Figure("best", origin.show_value(incumbent.rank.value)),
        Ranking("Price of each cut, to the dearest", rows),
    )
    return Inside(stint.sentence + (", so the plan is optimal." if incumbent.proved else "."), parts)


def compile_kernels() -> None:
    pieces = [{"length": n, "quantity": 3} for n in (4, 5, 7)]
    (problem,) = reduce(Instance(pieces, stock=[{"length": 13}], setup_cost=5))
    deque(islice(search(problem, Auto(shortcuts=False), 0), 20))
    next(recombinations(SawIncumbent(ShapeProblem(problem)), Random(0)))
