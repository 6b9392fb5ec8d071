"""Where the stock may run out: leave the least length uncut, and prove that no plan leaves less."""

from math import inf

from cutstock.solvers.exact.diving import dive
from cutstock.solvers.exact.generation import relax_trial
from cutstock.solvers.exact.progress import Progress
from cutstock.solvers.exact.tasks import Beat, Task
from cutstock.solvers.exact.trials import Judge


def least_uncut(progress: Progress, judge: Judge) -> Task[None]:
    whole = progress.question()
    all_bars = whole.trial(whole.highs)
    root = yield from relax_trial(all_bars, progress.start())
    if root.bound == inf:
        progress.raise_bound(None)
    if rows := (yield from dive(root.master, judge.random)):
        progress.offer(rows)
        yield Beat(100, "diving", "Rounded the LP to whole bars")
    start, least, halving = root.master.start(), int(progress.bound is None), False
    while progress.rank.uncut > least:
        # A full plan comes first. Then halving keeps the steps few, and one step less often ends them.
        halving, most = not halving, progress.rank.uncut - 1
        allowance = 0 if not least else (least + most) // 2 if halving else most
        verdict = yield from judge.decide(whole._replace(allowance=allowance).trial(whole.highs), start)
        if verdict.rows is None:
            least = allowance + 1
            progress.raise_bound(None)
        else:
            progress.offer(verdict.rows)
        yield Beat(100, "branching", "Settled whether the stock can cover more of the order")
