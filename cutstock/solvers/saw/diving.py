"""Finding plans: cut what the LP is surest of, and solve the rest again."""

from collections.abc import Iterator
from itertools import count
from random import Random

import numpy as np

from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.proof import ProofLog
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.saw.branching import SawTree
from cutstock.solvers.saw.master import Support
from cutstock.solvers.saw.node_state import NodeState
from cutstock.solvers.saw.relaxation import SawRelaxation
from cutstock.solvers.saw.shapes import PatternRun

# One dive in so many starts from the root, and one from a part of the last dive. The rest mend the best plan.
_ROOT_PERIOD = 12
_BACKTRACK_PERIOD = 3
# A dive that backtracks keeps a random share of the last dive's steps, within these limits.
_LEAST_KEPT_SHARE = 0.2
_MOST_KEPT_SHARE = 0.9
_MOST_FREED_RUNS = 25
_MOST_FREED_SETUPS = 6
_LEAST_WASTE = 1e-3  # Any run counts as wasting this, so that any may be freed.
# After the first few dives, the LP's amounts are shrunk at random by up to this share.
_GREEDY_DIVES = 2
_NOISE = 0.6
# These are the rounds of pricing before a dive's first step, and before each later one.
_FIRST_ROUNDS = 40
_ROUNDS = 8
_STEP_SHARE = 12  # One step rounds up about one in this many of the bars that are left.
_OPEN_BARS = 3  # So many of each stock length are left to the end of a dive.
# With so few bars left, a dive gives way to a tree of so many nodes.
_LAST_BARS = 8
_LAST_NODES = 40
_MOST_COUNTS = 2_000  # These are tried for a last set-up.
_WHOLE = 1e-6


def dives(relaxation: SawRelaxation, tree: SawTree, random: Random) -> Iterator[Task[None]]:
    """Yield dives without end. The *trail* holds the states that the last dive went through."""
    root = relaxation.root
    trail = [root]
    for number in count():
        if _mixes_stock(relaxation):
            root = root._replace(fewest_bars=tree.likely_total)
        if number % _ROOT_PERIOD == 0 or trail[0].fewest_bars != root.fewest_bars:
            trail = [root]
        elif (number + 1) % _BACKTRACK_PERIOD == 0:
            kept = int(len(trail) * random.uniform(_LEAST_KEPT_SHARE, _MOST_KEPT_SHARE))
            del trail[max(1, kept) :]
        else:
            trail = [_most_of_best_plan(relaxation, root, tree.next_dual, random)]
        yield _dive(relaxation, trail, random, noise=0.0 if number < _GREEDY_DIVES else _NOISE)


def _mixes_stock(relaxation: SawRelaxation) -> bool:
    """Say whether a plan's cost lies in its mix of stock lengths alone."""
    return relaxation.costs.has_choice and not relaxation.costs.weighs_setups


def _most_of_best_plan(
    relaxation: SawRelaxation, root: NodeState, dual: DualSolution, random: Random
) -> NodeState:
    """Return the state in which the best plan is cut, but for a few of its more wasteful runs."""
    runs = relaxation.shapes.runs(relaxation.incumbent.layout)
    runs.sort(key=lambda run: (_waste(relaxation, dual, run) + _LEAST_WASTE) * random.random() ** 2)
    freed = random.randint(2, _MOST_FREED_SETUPS if relaxation.costs.weighs_setups else _MOST_FREED_RUNS)
    state = root
    for run in runs[:-freed]:
        state = state.after(run, relaxation.costs)
    return state


def _waste(relaxation: SawRelaxation, dual: DualSolution, run: PatternRun) -> float:
    """Return the share of a bar's worth that its pieces lack: by the duals, or with set-ups by length."""
    shapes = relaxation.shapes
    if relaxation.costs.weighs_setups or not dual.values[run.stock]:
        return float(1 - run.pattern @ shapes.sizes / shapes.rooms[run.stock])
    return max(0.0, float(1 - run.pattern @ dual.duals / dual.values[run.stock]))


def _dive(relaxation: SawRelaxation, trail: list[NodeState], random: Random, noise: float) -> Task[None]:
    costs = relaxation.costs
    master = relaxation.master
    state = trail[-1]
    rounds = _FIRST_ROUNDS
    while state.least.any():
        if costs.weighs_setups:
            for last_run in _last_setups(relaxation, state):
                relaxation.incumbent.offer([*state.fixed, last_run])
        yield from relaxation.estimate(state, rounds)
        if master.misses or master.value > relaxation.cutoff - 1 + _WHOLE:
            yield WorkSlice(100, Did.DIVE_FAILED)
            return
        if not master.support:
            break
        stocks = [run.stock for _, run in master.support]
        bars_by_stock = np.bincount(stocks, [amount for amount, _ in master.support])
        if _mixes_stock(relaxation) and bars_by_stock.sum() <= _LAST_BARS:
            yield from _branch_on_last_bars(relaxation, state)
            return

        ranked = sorted(master.support, key=lambda used: -used[0] * (1 - noise * random.random()))
        if costs.weighs_setups:
            _, run = ranked[0]
            copies = _drawn_count(relaxation, state, run, random) if noise else state.most_copies(run, costs)
            state = state.after(run._replace(count=copies), costs)
        else:
            # The last few bars of a rare length stay open: changing them makes up for what rounding loses.
            common = [(amount, run) for amount, run in ranked if bars_by_stock[run.stock] > _OPEN_BARS]
            state = _rounded(relaxation, state, common if costs.has_choice and common else ranked)
        trail.append(state)
        rounds = _ROUNDS
        yield WorkSlice(200 + 2 * relaxation.shapes.count, Did.DIVE, (int(state.least.sum()),))
    relaxation.incumbent.offer(state.fixed)
    yield WorkSlice(1_000, Did.ROUNDED)


def _branch_on_last_bars(relaxation: SawRelaxation, state: NodeState) -> Task[None]:
    """Rounding can't tell which mix of stock lengths ends an order best, but a small tree can."""
    no_dual = DualSolution(np.zeros_like(state.least), [0] * len(state.used))
    tree = SawTree(relaxation, state, no_dual, ProofLog())
    while tree.bound < relaxation.cutoff and tree.nodes < _LAST_NODES:
        for done in tree.grow():
            # A watcher sees the proof's tree, of which these nodes are no part.
            yield WorkSlice(done.work, Did.DIVE, (int(state.least.sum()),))


def _rounded(relaxation: SawRelaxation, state: NodeState, ranked: Support) -> NodeState:
    """Cut the whole part of each amount. Where that is too little for a step, round up some fractions."""
    step_size = max(1, int(sum(amount for amount, _ in ranked) / _STEP_SHARE))
    wanted = [run._replace(count=int(amount + _WHOLE)) for amount, run in ranked if amount > 1 - _WHOLE]
    shortfall = max(0, step_size - sum(run.count for run in wanted))
    over_half = [run._replace(count=1) for amount, run in ranked if 0.5 < amount <= 1 - _WHOLE]
    wanted += over_half[:shortfall]
    if not wanted:
        _, surest = ranked[0]
        wanted = [surest._replace(count=1)]
    for run in wanted:
        if copies := min(run.count, state.most_copies(run, relaxation.costs)):
            state = state.after(run._replace(count=copies), relaxation.costs)
    return state


def _drawn_count(relaxation: SawRelaxation, state: NodeState, run: PatternRun, random: Random) -> int:
    """Draw how often to cut a pattern: as the LP does, as often as it can be, or so as to finish a shape."""
    most = state.most_copies(run, relaxation.costs)
    by_lp = sum(
        amount * other.count
        for amount, other in relaxation.master.support
        if other.stock == run.stock and np.array_equal(other.pattern, run.pattern)
    )
    held = run.pattern > 0
    to_finish_shapes = -(-state.least[held] // run.pattern[held])
    finishing = [copies for copies in to_finish_shapes.tolist() if 0 < copies <= most]
    between = random.randint(min(finishing, default=most), most)
    drawn: int = random.choice([most, max(1, min(most, round(by_lp))), *finishing, between])
    return drawn


def _last_setups(relaxation: SawRelaxation, state: NodeState) -> Iterator[PatternRun]:
    """For each stock length, yield the shortest run of one pattern that finishes the order."""
    shapes = relaxation.shapes
    owed = state.least
    for stock, unused in enumerate(state.unused(relaxation.costs)[:-1].tolist()):
        room = max(1, int(shapes.rooms[stock] - shapes.losses.min()))
        if shapes.sizes[owed > 0].sum() > room:
            continue
        fewest = max(1, int(owed @ shapes.sizes) // room)
        most = min(unused, int(owed.max()), fewest + _MOST_COUNTS)
        counts = np.arange(fewest, most + 1)
        patterns = -(-owed // counts[:, None])
        is_within_ranges = (patterns * counts[:, None] <= state.most).all(axis=1)
        for row in np.flatnonzero(is_within_ranges & (patterns @ shapes.sizes <= room)):
            if shapes.fits(stock, patterns[row]):
                yield PatternRun(stock, patterns[row], int(counts[row]))
                break
