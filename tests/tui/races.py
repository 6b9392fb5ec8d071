"""Races of the toys, run to their end without a screen."""

from dataclasses import replace
from unittest.mock import patch

import cutstock
from cutstock.running.options import Options
from cutstock.running.race import Race
from cutstock.solvers import registry
from tests.tui import toys


def race_of(*solvers, instance=None, **options):
    """A race that has begun, of toys or real solvers, by default on the first sample."""
    known = (*registry.BUILT_IN, *(replace(getattr(toys, name), name=name) for name in toys.NAMES))
    with patch.object(registry, "BUILT_IN", known):
        entrants = [(name, Options(name, **options)) for name in solvers]
        race = Race(instance or cutstock.load("seven-customers"), entrants)
    race.begin()
    return race


def control(race, action):
    for run in race.runs:
        action(run)
    race.settle()
    while race.wait is not None:
        race.advance()


def step_to_the_end(race, fine=False):
    """Every frame is kept."""
    while not all(run.finished for run in race.runs):
        control(race, lambda run: run.step(fine))
    return race.recording
