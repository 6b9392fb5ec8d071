"""Local search: take the first improving neighbour, and stop at a local optimum."""

from cutstock.problem.problem import Problem
from cutstock.solvers.inside import Figure, Inside
from cutstock.solvers.search.board import RECORD, STUCK
from cutstock.solvers.search.descent import descend
from cutstock.solvers.search.parameters import LocalSearch
from cutstock.solvers.search.rehearsal import rehearse
from cutstock.solvers.search.trial import Trial
from cutstock.solvers.search.words import Words
from cutstock.solvers.steps import Steps


def compile_kernels() -> None:
    rehearse(search, LocalSearch())


def search(problem: Problem, parameters: LocalSearch, seed: int, take_best: bool = False) -> Steps:
    trial = Trial(problem, parameters, seed, describe)
    at = trial.at
    at.take_best = take_best
    at.recheck |= parameters.moves == 3  # a scan of one column misses other columns' pairs
    hopeful = yield from trial.start(parameters.start)
    while hopeful:
        at.until = trial.until
        outcome = descend(trial.board)
        trial.iteration = int(at.moves_made)
        if outcome == RECORD:
            hopeful = yield from trial.advance()
        elif outcome != STUCK:
            yield from trial.report(is_best=bool(problem.columns))
        elif at.pool and trial.cutting_more:
            trial.return_to_best()
            hopeful = trial.aim(vary=True) and not trial.cutting_more
            if hopeful:
                yield from trial.pause(seen=True)
        else:
            break
    yield from trial.report(is_best=bool(problem.columns))


def describe(trial: Trial) -> Inside:
    words = Words(trial)
    sentence, marks = words.shared() or Inside(f"Stuck in a local optimum: {words.why_stuck()}.")
    totals = Figure("moves made", f"{trial.iteration:,}"), Figure("judged in all", f"{trial.at.all_judged:,}")
    return Inside(sentence, (*marks, *words.scan_figures(), *totals))
