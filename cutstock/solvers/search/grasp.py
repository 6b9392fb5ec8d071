"""GRASP: for each order in turn, build random placements, rank them, draw one, and run the local search."""

import numpy as np

from cutstock.problem.problem import Ints, Problem
from cutstock.solvers.search.board import DONE, DRAWN, STARTED
from cutstock.solvers.search.grasp_inside import Progress
from cutstock.solvers.search.parameters import Grasp
from cutstock.solvers.search.placements import Candidates, build, new_candidates
from cutstock.solvers.search.rehearsal import rehearse
from cutstock.solvers.search.starts import clear
from cutstock.solvers.search.trial import Trial
from cutstock.solvers.steps import Steps

# Moves judged before a local search gives way, so that a huge order still gets to its last customer.
_PATIENCE, _LAST_PATIENCE = 50_000_000, 1_000_000_000


def compile_kernels() -> None:
    rehearse(search, Grasp())


def search(problem: Problem, parameters: Grasp, seed: int) -> Steps:
    progress = Progress(parameters)
    trial = Trial(problem, parameters, seed, progress.describe)
    pieces = trial.longest_first()
    owners = np.array([item.order for item in problem.items])[trial.items[pieces]]
    orders = [pieces[owners == order] for order in range(len(problem.origin.order_names))]
    turns = list(range(len(orders)))
    yield from trial.pack() if problem.bars else trial.report()
    while not trial.finished:
        if problem.bars:
            trial.return_to_best()
            if not trial.aim(vary=trial.iteration > 0):
                break
        clear(trial.board, trial.at.columns)
        best_before = trial.rank
        for progress.order in turns:
            yield from _add_order(trial, orders[progress.order], progress)
            if progress.order == turns[-1]:
                yield from trial.descend(_LAST_PATIENCE, parameters.sideways)
            else:
                yield from trial.descend(_PATIENCE)
        if problem.columns:
            trial.offer()
        progress.end_construction(trial, trial.rank < best_before)
        trial.random.shuffle(turns)  # or restarts of small orders would all be alike
        trial.iteration += 1
        yield from trial.pause(seen=True)


def _add_order(trial: Trial, pieces: Ints, progress: Progress) -> Steps:
    progress.candidates = candidates = new_candidates(pieces, progress.parameters.candidates)
    trial.at.last = STARTED
    yield from _build(trial, candidates)
    shortlist = progress.ranked()[: progress.parameters.shortlist]
    candidates.state.drawn = shortlist[trial.random.integers(len(shortlist))]
    yield from _build(trial, candidates)
    trial.at.last = DRAWN
    yield from trial.pause(seen=True)


def _build(trial: Trial, candidates: Candidates) -> Steps:
    while build(trial.board, candidates) != DONE:
        yield from trial.report()
