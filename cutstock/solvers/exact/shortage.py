"""Where the stock may run out: leave the least length uncut, and prove that no plan leaves less."""

from math import inf

from cutstock.solvers.exact.diving import dive
from cutstock.solvers.exact.generation import relax
from cutstock.solvers.exact.master import Start
from cutstock.solvers.exact.progress import Progress
from cutstock.solvers.exact.tasks import Beat, Task
from cutstock.solvers.exact.trials import Judge


def least_uncut(progress: Progress, judge: Judge) -> Task[None]:
    whole = progress.question()
    all_bars = whole.trial(whole.highs)
    root = yield from relax(all_bars, Start(progress.columns()), all_bars.cost(whole.highs))
    if root.bound == inf:
        progress.raise_bound(None)
    if rows := (yield from dive(root.master, judge.random)):
        progress.offer(rows)
        yield Beat(100, "diving", "Rounded the LP to whole bars")
    least = int(progress.bound is None)
    while progress.rank.uncut > least:
        # Halving keeps the steps few. A full plan is tried for first, since users ask that above all.
        allowance = (least + progress.rank.uncut - 1) // 2 if least else 0
        verdict = yield from judge.decide(all_bars._replace(allowance=allowance), root.master.columns)
        if verdict.rows is None:
            least = allowance + 1
            progress.raise_bound(None)
        else:
            progress.offer(verdict.rows)
        yield Beat(100, "branching", "Settled whether the stock can cover more of the order")
