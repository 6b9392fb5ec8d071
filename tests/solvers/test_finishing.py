"""The list of finishing passes, and the choice of engines."""

import random
from fractions import Fraction

import pytest

from cutstock import Instance
from cutstock.model.plan import Cut
from cutstock.problem.reduce import reduce
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.solvers.auto import EXACT, SAW_RULES
from cutstock.solvers.finishing import passes
from cutstock.solvers.finishing.passes import Pass, Priority
from cutstock.solvers.finishing.tiebreak import ANNEALING, TIE_BREAK
from cutstock.solvers.registry import find

SQUARE = [{"length": 700, "quantity": 3}]
ALIKE = [{"length": 700, "quantity": 3, "angles": [45, 45]}]


@pytest.mark.parametrize(
    ("pieces", "settings", "engines"),
    [
        (SQUARE, {}, {EXACT, TIE_BREAK}),
        (SQUARE, {"goal": "setups"}, {EXACT, TIE_BREAK, ANNEALING}),
        (SQUARE, {"setup_cost": 5}, {EXACT, SAW_RULES, TIE_BREAK, ANNEALING}),
        (ALIKE, {"mitre_width": 40}, {EXACT, TIE_BREAK}),
        (ALIKE + SQUARE, {"mitre_width": 40}, {EXACT, SAW_RULES, TIE_BREAK}),
    ],
)
def test_an_order_needs_only_the_engines_that_work_on_it(pieces, settings, engines):
    (problem,) = reduce(Instance(pieces, stock=[{"length": 3000}], kerf=3, **settings))
    auto = find("auto")
    assert {*auto.engines(problem), *passes.engines(auto, problem)} == engines


def two_slices(result):
    yield "first"
    yield "second"


@pytest.mark.parametrize(
    ("priority", "stopped", "notes"),
    [
        (Priority.ESSENTIAL, True, ["second", "second"]),
        (Priority.IMPORTANT, True, []),
        (Priority.OPTIONAL, True, []),
        (Priority.IMPORTANT, False, ["second", "second"]),
        (Priority.OPTIONAL, False, ["first", "first"]),
    ],
)
def test_what_a_pass_gets_past_the_time_limit_or_after_a_stop(monkeypatch, priority, stopped, notes):
    monkeypatch.setattr("cutstock.running.job.PASSES", [Pass(lambda *_: True, two_slices, priority)])
    monkeypatch.setattr("cutstock.running.job._GRACE", 1000)
    pieces = [{"length": 700, "material": name} for name in ("oak", "ash")]
    run = Run(Instance(pieces, stock=[{"length": 3000}]), Options(time_limit=1e-9))
    if stopped:
        run.stop()
    *_, done = run.events()
    assert [note for note in done.plan.notes if note in ("first", "second")] == notes


@pytest.mark.parametrize("clamp", [0, 60])
def test_the_problem_gives_a_mitred_bar_the_remnant_that_the_saw_does(clamp):
    draw = random.Random(clamp)
    for _ in range(40):
        pieces = [
            {"length": draw.randint(300, 900), "quantity": draw.randint(1, 3), "angles": angles}
            for angles in draw.sample([[45, 45], [0, 45], [45, -30], [30, 30], [60, 0]], 3)
        ]
        order = Instance(pieces, stock=[{"length": 9000}], unit="mm", kerf=3, clamp=clamp, mitre_width=40)
        (problem,) = reduce(order)
        mitres, entries = problem.rules.mitres, list(enumerate(problem.quantities.tolist()))
        cuts = [Cut(piece.length, piece.quantity, None, None, piece.angles) for piece in order.pieces]
        loss = mitres.loss_before_remnant(problem.rules.pair_counts(entries), None)
        remnant = problem.bars[0].room - problem.total_size * problem.size_step - loss
        assert Fraction(remnant, order.grid) == mitres.saw.remnant(9000, mitres.arrange(cuts, None))
