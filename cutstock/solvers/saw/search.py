"""The outline of `auto` under the rules of the saw."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from math import inf
from random import Random

from cutstock.model.instance import Instance
from cutstock.problem.greedy import first_fit
from cutstock.problem.layout import Layout
from cutstock.problem.problem import Problem
from cutstock.problem.reduce import reduce
from cutstock.problem.simplified import nested_restriction
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.incumbent import Incumbent, TreePlace
from cutstock.solvers.branch_and_price.narration import narrate
from cutstock.solvers.branch_and_price.proof import ProofNode
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkAccount, WorkSlice, furthest_behind
from cutstock.solvers.exact import auto as by_sizes
from cutstock.solvers.exact.parameters import Auto
from cutstock.solvers.saw.branching import SawTree
from cutstock.solvers.saw.diving import dives
from cutstock.solvers.saw.formulation import ShapeFormulation, ShapeIncumbent
from cutstock.solvers.saw.node_state import NodeState, ResourceCosts
from cutstock.solvers.saw.recombining import recombinations
from cutstock.solvers.saw.relaxation import SawRelaxation
from cutstock.solvers.saw.shapes import ShapeProblem
from cutstock.solvers.steps import Steps, built

_MOST_ROWS = (
    1_000  # With more shapes or stock lengths, an LP takes too long, and only the sizes give a bound.
)
_HEURISTIC_LEAD = 6  # The heuristics get so many slices before the first LP.
_RESTRICTION_STEPS = 60
_RESTRICTION_STEPS_WITHOUT_LP = 6_000
_FAVOURED_SHARE = 3  # of the work, for each unit of the tree's
_WORK_PER_TURN = 300  # Even a task that has ended is charged this, so that the turn passes on.


def search(problem: Problem, parameters: Auto, seed: int) -> Steps:
    incumbent = _first_incumbent(problem)
    return narrate(incumbent, _branch_and_price(incumbent, parameters, seed))


def _first_incumbent(problem: Problem) -> ShapeIncumbent:
    formulation = ShapeFormulation(ShapeProblem(problem))
    incumbent = Incumbent(formulation)
    incumbent.consider(first_fit(problem))
    incumbent.consider(formulation.if_it_fits(first_fit(nested_restriction(problem))))
    return incumbent


def _branch_and_price(incumbent: ShapeIncumbent, parameters: Auto, seed: int) -> Task[None]:
    shapes = incumbent.formulation.shapes
    costs = ResourceCosts.of(shapes)
    random = Random(seed)
    _claim_bound_of(incumbent.formulation.size_duals(), incumbent, costs)
    yield WorkSlice(0, Did.FIRST_FIT)

    heuristics = _heuristics(incumbent, parameters, seed, random)
    if not _suits_lp(shapes):
        yield from heuristics
        yield WorkSlice(0, Did.GAVE_UP)
        return
    yield from islice(heuristics, _HEURISTIC_LEAD)

    # Where pricing can't find every pattern, the trees only look for plans, and a relaxation gives the bound.
    if not shapes.complete and not incumbent.rank.uncut:
        relaxation = SawRelaxation(incumbent.formulation.nested, costs, incumbent)
        dual = yield from relaxation.prove(relaxation.root, incumbent.formulation.size_duals())
        _claim_bound_of(dual, incumbent, costs)
    if incumbent.rank.uncut:
        root = yield from _branch_and_dive(
            SawRelaxation(shapes, costs.waived(), incumbent), heuristics, random
        )
        if shapes.complete:
            incumbent.raise_least_uncut(incumbent.rank.uncut, root)
    if not costs.all_free:
        root = yield from _branch_and_dive(SawRelaxation(shapes, costs, incumbent), heuristics, random)
        if shapes.complete:
            incumbent.short_plan_reason = root
    yield WorkSlice(0, Did.EXHAUSTED if shapes.complete else Did.GAVE_UP)


def _suits_lp(shapes: ShapeProblem) -> bool:
    return max(shapes.count, len(shapes.rooms)) <= _MOST_ROWS


def _branch_and_dive(
    relaxation: SawRelaxation, heuristics: Iterator[WorkSlice], random: Random
) -> Task[ProofNode]:
    """Share the work among the tree, the dives and the heuristics until the tree closes. Return its root."""
    incumbent = relaxation.incumbent
    tree = SawTree(relaxation, relaxation.root, incumbent.formulation.size_duals(), incumbent.log)
    diving = dives(relaxation, tree, random)
    tree_work = WorkAccount()
    dive_work = WorkAccount()
    heuristic_work = WorkAccount()
    favoured = heuristic_work if relaxation.costs.weighs_setups else dive_work
    favoured.share = _FAVOURED_SHARE

    while tree.bound < relaxation.cutoff:
        if relaxation.minimises_uncut and not incumbent.rank.uncut:
            break
        uncut_cutoff = relaxation.cutoff if relaxation.minimises_uncut else None
        incumbent.place = TreePlace(tree.root, tree.next_case, uncut_cutoff)
        # The tree and the dives share one LP, so each finishes its node or its dive in one turn.
        account = furthest_behind(tree_work, dive_work, heuristic_work)
        turn: Iterator[WorkSlice]
        if account is tree_work:
            turn = tree.grow()
        elif account is dive_work:
            turn = next(diving)
        else:
            turn = islice(heuristics, 1)
        for done in turn:
            account.charge(done)
            yield done
        account.spent += _WORK_PER_TURN * account.share
        if account is tree_work:
            if tree.is_near_root:
                tree_work.spent = 0  # The dives reuse these LPs, so the tree isn't charged for them.
            _claim_bound_of_tree(tree, relaxation)
    _claim_bound_of_tree(tree, relaxation)
    return tree.root


def _claim_bound_of(dual: DualSolution, incumbent: ShapeIncumbent, costs: ResourceCosts) -> None:
    """Claim what these duals prove for the full plans of the whole order."""
    shapes = incumbent.formulation.shapes
    bound = NodeState.root(shapes, costs).bound(dual, costs, shapes.lengths, allowance=0)
    if bound == inf:
        incumbent.raise_least_uncut(1, incumbent.log.leaf(dual))
    elif incumbent.bound is not None and bound > incumbent.bound:
        incumbent.raise_bound(int(bound), incumbent.log.leaf(dual))


def _claim_bound_of_tree(tree: SawTree, relaxation: SawRelaxation) -> None:
    incumbent = relaxation.incumbent
    if not relaxation.shapes.complete:
        return
    if relaxation.minimises_uncut:
        _claim_bound_of(tree.root_dual, incumbent, relaxation.costs)
    elif not incumbent.rank.uncut:
        incumbent.raise_bound(int(tree.bound), tree.root)


def _heuristics(incumbent: ShapeIncumbent, parameters: Auto, seed: int, random: Random) -> Task[None]:
    """Look for plans without the LP. Where set-ups have a cost, this never ends."""
    if not parameters.shortcuts:
        return
    shapes = incumbent.formulation.shapes
    restricted = _solve_restriction(incumbent, parameters, seed)
    if not shapes.rules.setup_cost or not _suits_lp(shapes):
        yield from restricted
        return
    recombining = recombinations(incumbent, random)
    for done in restricted:
        yield done
        yield next(recombining)
    yield from recombining


def _solve_restriction(incumbent: ShapeIncumbent, parameters: Auto, seed: int) -> Task[None]:
    """Pack by sizes, with each bar losing the most that its mitres can, and then with fewer set-ups."""
    from cutstock.solvers.finishing.tiebreak.refine import refine

    formulation = incumbent.formulation
    restriction = nested_restriction(incumbent.problem)
    if not restriction.piece_count:
        return
    most_steps = _RESTRICTION_STEPS if _suits_lp(formulation.shapes) else _RESTRICTION_STEPS_WITHOUT_LP
    best: Layout | None = None
    for step in islice(by_sizes.search(restriction, parameters, seed), most_steps):
        if step.best is not None:
            best = built(step.best)
            incumbent.consider(formulation.if_it_fits(best))
        yield WorkSlice(3_000, Did.RESTRICTION)
    if best is not None and formulation.shapes.rules.setup_cost:
        for layout in refine(replace(restriction, goal="setups"), best):
            incumbent.consider(formulation.if_it_fits(layout))
            yield WorkSlice(5_000, Did.FEWER_SETUPS)


def compile_kernels() -> None:
    pieces = [{"length": length, "quantity": 3} for length in (4, 5, 7)]
    (problem,) = reduce(Instance(pieces, stock=[{"length": 13}], setup_cost=5))
    deque(islice(search(problem, Auto(shortcuts=False), seed=0), 20))
    next(recombinations(_first_incumbent(problem), Random(0)))
