"""Whatever a lesson or its experiment claims of a search holds over 20 seeds."""

from functools import cache
from itertools import chain, pairwise, repeat
from math import comb
from statistics import fmean

import pytest

from cutstock import load, solve
from cutstock.formats import samples
from cutstock.problem.reduce import reduce
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.solvers.inside import Matrix
from cutstock.solvers.search import steps
from cutstock.solvers.steps import Pace
from tests.solvers.search.watching import taken, watch
from tui.session.experiments import SEEDS
from tui.session.lessons import LESSONS, SAMPLE

ENOUGH_ITERATIONS = 20_000


def holds(wins, losses, how_often):
    if how_often == "all":
        return wins == SEEDS
    if how_often == "some":
        return wins >= SEEDS / 4
    two_sided_p = 2 * sum(comb(wins + losses, k) for k in range(losses + 1)) / 2 ** (wins + losses)
    return wins > SEEDS / 2 and two_sided_p < 0.05


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.solver)
def test_the_claims_of_each_experiment(lesson):
    experiment = lesson.experiment
    instance = load(experiment.sample)
    races = [
        {name: list(Run(instance, options).events())[-1].plan for name, options in experiment.entrants(seed)}
        for seed in range(SEEDS)
    ]
    assert experiment.claims and lesson.solver in {racer.solver for racer in experiment.racers}
    for text, measure, less, more, how_often in experiment.claims:
        leads = [getattr(race[more], measure) - getattr(race[less], measure) for race in races]
        assert holds(sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads), how_often), text


@cache
def plan(solver, seed, **parameters):
    return solve(load(SAMPLE), solver, seed, iterations=ENOUGH_ITERATIONS, parameters=parameters)


@cache
def seen(solver, seed):
    return watch(solver, load(SAMPLE), seed, {"ils": 6, "aco": 0}.get(solver, 1000))


def of_kind(kind, solver, seed):
    return [each for each in seen(solver, seed) if isinstance(each.step, kind)]


def ls_makes_more_moves_at_less_cost_each(seed):
    first, best = plan("ls", seed), plan("ls-mm", seed)
    is_cheaper = 2 * first.evaluations / first.iterations < best.evaluations / best.iterations
    return is_cheaper and first.iterations > best.iterations


def ls_mm_takes_fewer_and_steeper_steps(seed):
    def fall_per_move(solver):
        return (seen(solver, seed)[0].level - seen(solver, seed)[-1].level) / plan(solver, seed).iterations

    return ls_makes_more_moves_at_less_cost_each(seed) and fall_per_move("ls-mm") > fall_per_move("ls")


def most_kicks_raise_the_height(seed):
    kicks = [each.step for each in of_kind(steps.Kicked, "ils", seed)]
    return fmean(kick.after > kick.before for kick in kicks) > 0.5


def most_rounds_gain_nothing(seed):
    events = list(Run(load(SAMPLE), Options("ils", seed, iterations=ENOUGH_ITERATIONS)).events())
    gaining_rounds = {event.iteration for event in events if event.event == "improved"} - {0}
    return len(gaining_rounds) < events[-1].iteration / 2


def a_rejected_round_leaves_the_layout_as_it_was(seed):
    verdicts = of_kind(steps.RoundJudged, "ils", seed)
    return all(after.step.accepted or after.columns == before.columns for before, after in pairwise(verdicts))


def constructions_differ(seed):
    watched = watch("grasp", load(SAMPLE), seed, 3, sideways=0, elite=0)
    return len({each.level for each in watched if isinstance(each.step, steps.Constructed)}) > 1


def the_strongest_pair_has_half_as_much_again(seed):
    steps_taken = taken("aco", reduce(load(SAMPLE))[0], seed, repeat(Pace(10**12, 12, False)), {})
    twelfth = next(step for step in steps_taken if step.iteration == 12)
    (heat_map,) = (part for part in twelfth.inside().parts if isinstance(part, Matrix))
    return max(chain(*heat_map.values)) >= 1.5 * min(chain(*heat_map.values))


def the_polish_does_most_of_the_work(seed):
    """Without it, ten times as many generations end higher."""
    polished = solve(load(SAMPLE), "aco", seed, iterations=3)
    unpolished = solve(load(SAMPLE), "aco", seed, iterations=30, parameters={"polish": "none"})
    return polished.objective < unpolished.objective


# Each is a solver, the words of its lesson, on how many seeds they must hold, and their check for one seed.
CLAIMS = [
    ("ls", "took the FIRST", "all", lambda seed: of_kind(steps.Moved, "ls", seed)[0].step.improving == 1),
    ("ls", "cheap, many and small", "all", ls_mm_takes_fewer_and_steeper_steps),
    ("ls", "above the bound", "all", lambda seed: plan("ls", seed).stop == "local-optimum"),
    (
        "ls",
        "never makes a layout worse",
        "all",
        lambda seed: all(b.level <= a.level for a, b in pairwise(seen("ls", seed))),
    ),
    (
        "ls-mm",
        "The same start",
        "all",
        lambda seed: seen("ls-mm", seed)[0].columns == seen("ls", seed)[0].columns,
    ),
    ("ls-mm", "fewer and steeper", "all", ls_mm_takes_fewer_and_steeper_steps),
    ("ls-mm", "Stuck too", "all", lambda seed: plan("ls-mm", seed).stop == "local-optimum"),
    (
        "ls-mm",
        "no promise of a lower end",
        "some",
        lambda seed: plan("ls", seed).objective < plan("ls-mm", seed).objective,
    ),
    (
        "ils",
        "begins as ls does",
        "all",
        lambda seed: of_kind(steps.RoundJudged, "ils", seed)[0].columns == seen("ls", seed)[-1].columns,
    ),
    ("ils", "mostly makes the layout worse", "all", most_kicks_raise_the_height),
    ("ils", "A bad kick loses nothing", "all", a_rejected_round_leaves_the_layout_as_it_was),
    ("ils", "Most rounds gain nothing", "most", most_rounds_gain_nothing),
    (
        "ils",
        "local search alone could not reach",
        "all",
        lambda seed: plan("ils", seed).objective < plan("ls", seed).objective,
    ),
    ("ils", "meets the bound", "all", lambda seed: plan("ils", seed).status == "optimal"),
    ("grasp", "The constructions differ", "most", constructions_differ),
    ("grasp", "Optimal", "all", lambda seed: plan("grasp", seed).status == "optimal"),
    (
        "aco",
        "equal on all pairs",
        "all",
        lambda seed: ("pheromone", "equal on all") in seen("aco", seed)[0].inside.parts,
    ),
    ("aco", "much more pheromone", "all", the_strongest_pair_has_half_as_much_again),
    ("aco", "the polish does most of the work", "most", the_polish_does_most_of_the_work),
    ("aco", "Optimal", "all", lambda seed: plan("aco", seed).status == "optimal"),
]


@pytest.mark.parametrize(("solver", "words", "how_often", "check"), CLAIMS, ids=[c[1] for c in CLAIMS])
def test_the_claims_of_the_tour(solver, words, how_often, check):
    (lesson,) = (lesson for lesson in LESSONS if lesson.solver == solver)
    moments = (text for moment in lesson.moments for text in (moment.watch, moment.text))
    assert words in " ".join([lesson.opening, *moments, lesson.watch, lesson.ending])
    wins = sum(map(check, range(SEEDS)))
    assert holds(wins, SEEDS - wins, how_often), wins


def test_on_the_first_sample_the_obvious_moves_lead_to_a_local_optimum():
    instance = load(samples.FIRST)
    assert solve(instance, "auto").objective == solve(instance, "ils").objective == 12
    for solver in ("ls", "ls-mm"):
        heights = [solve(instance, solver, seed).objective for seed in range(SEEDS)]
        assert heights[0] == 13 and heights.count(13) >= 15
