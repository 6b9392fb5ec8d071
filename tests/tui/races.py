"""Races of the toys, run to their end without a screen."""

from dataclasses import replace
from unittest.mock import patch

import cutstock
from cutstock.running.comparison import Comparison
from cutstock.running.options import Options
from cutstock.running.race import SingleRun
from cutstock.solvers import registry
from tests.tui import toys


def race_of(*solvers, instance=None, seeds=1, seed=0, **options):
    """A race that has begun, of toys or real solvers, by default on the first sample."""
    known = (*registry.BUILT_IN, *(replace(getattr(toys, name), name=name) for name in toys.NAMES))
    with patch.object(registry, "BUILT_IN", known):
        entrants = [(name, Options(name, seed + n, **options)) for name in solvers for n in range(seeds)]
        instance = instance or cutstock.load("seven-customers")
        race = Comparison(instance, entrants) if len(entrants) > 1 else SingleRun(instance, entrants[0])
    race.begin()
    return race


def control(race, action, *arguments):
    """`action` is the name of one of the race's controls."""
    getattr(race, action)(*arguments)
    race.settle()
    while race.wait is not None:
        race.advance()


def step_to_the_end(race, fine=False):
    """Every frame is kept."""
    while not race.finished:
        control(race, "step", fine)
    return race.recording
