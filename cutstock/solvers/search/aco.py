"""Ant colony optimisation: ants draw columns by pheromone and waste, and good columns gain pheromone."""

import numpy as np

from cutstock.problem.problem import Problem
from cutstock.solvers.search.aco_inside import Ant, Generation
from cutstock.solvers.search.ants import deposit, walk
from cutstock.solvers.search.board import BUILT, DONE, DRAWN, RECORD, STARTED
from cutstock.solvers.search.colony import evaporate, list_patterns, new_colony
from cutstock.solvers.search.edits import restore, save
from cutstock.solvers.search.parameters import AntColony
from cutstock.solvers.search.rehearsal import rehearse
from cutstock.solvers.search.score import score
from cutstock.solvers.search.setup import new_snapshot
from cutstock.solvers.search.starts import clear
from cutstock.solvers.search.trial import Trial
from cutstock.solvers.steps import Steps

_PATIENCE = 1_000_000_000  # moves judged before a polish gives way to the next ants


def compile_kernels() -> None:
    rehearse(search, AntColony())


def search(problem: Problem, parameters: AntColony, seed: int) -> Steps:
    trial = Trial(problem, parameters, seed, lambda trial: generation.describe(trial))
    board, at = trial.board, trial.at
    colony = new_colony(board, trial.longest_first(), parameters.greed)
    longest = colony.sizes["size"][0]
    colony.ant.wanted = problem.columns or 0
    # No column of a plan need be longer than the mean by more than a piece.
    colony.ant.length = (
        problem.total_size // problem.columns + longest if problem.columns else board.kinds["capacity"][-2]
    )
    generation = Generation(parameters, colony, list_patterns(colony, colony.ant.length, at.max_pieces))
    leader = new_snapshot(problem)
    yield from trial.pack() if problem.bars else trial.report()
    while True:
        generation.ants.clear()
        for _ in range(parameters.ants):
            yield from _send_ant(trial, generation)
            if trial.finished:
                return
            if generation.leader() == len(generation.ants) - 1:
                save(board, leader)
            yield from trial.pause(seen=True)
        restore(board, leader)
        if parameters.polish == "best":
            at.last = DRAWN
            yield from trial.pause(seen=True)
            yield from _polish(trial, parameters)
        _lay_pheromone(trial, generation)
        trial.iteration += 1
        at.last = DONE
        yield from trial.pause(seen=True)
        if trial.finished:
            return
        # Only now, as the run may end on that report, and its frame must show a length that was tried.
        if problem.columns and colony.ant.length != (length := max(longest, trial.rank.value - 1)):
            colony.ant.length = length
            if not len(generation.patterns.loads):
                generation.patterns = list_patterns(colony, length, at.max_pieces)


def _send_ant(trial: Trial, generation: Generation) -> Steps:
    board, at, ant, parameters = trial.board, trial.at, generation.colony.ant, generation.parameters
    clear(board, at.pool)
    at.last = STARTED
    while walk(board, generation.colony, generation.patterns) != DONE:
        yield from trial.report()
    if trial.offer() and trial.problem.bars:
        at.last = RECORD
        yield from trial.report()
    if trial.problem.bars and not trial.aim(vary=bool(at.pool) and not generation.ants):
        trial.finished = True
    elif parameters.polish == "all":
        yield from _polish(trial, parameters)
    figure = (ant.waste + ant.surplus, 0.0) if parameters.score == "waste" else score(board)
    generation.ants.append(Ant(figure, int(ant.columns), int(ant.surplus)))
    at.last = BUILT


def _polish(trial: Trial, parameters: AntColony) -> Steps:
    yield from trial.descend(_PATIENCE, parameters.sideways)
    if trial.problem.columns:
        trial.offer()


def _lay_pheromone(trial: Trial, generation: Generation) -> None:
    """The columns of the generation's best layout gain pheromone: the fuller, the more."""
    colony, patterns, share = generation.colony, generation.patterns, generation.parameters.evaporation
    merits, pairs = np.zeros(trial.at.columns), np.zeros_like(colony.pairs)
    deposit(trial.board, colony, merits, pairs)
    evaporate(colony.pairs, pairs, share)
    if len(patterns.loads):
        # A column is found in the list by a sum of random keys, one for each size.
        keys = np.random.default_rng(0).integers(2**63, size=len(colony.sizes), dtype=np.uint64)
        listed, laid = patterns.counts.astype(np.uint64) @ keys, np.zeros(len(merits), np.uint64)
        np.add.at(laid, trial.board.owners[: trial.at.pieces], keys[colony.groups])
        order = listed.argsort()
        found = order[np.searchsorted(listed[order], laid) % len(order)]
        gains = np.zeros(len(order))
        np.add.at(gains, found, merits * (listed[found] == laid))
        evaporate(patterns.pheromone, gains, share)
