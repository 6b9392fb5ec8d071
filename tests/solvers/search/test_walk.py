"""What `cutstock.plugin` lends of the searches."""

import re
import subprocess
import sys
from collections import Counter

import pytest

from cutstock import Instance, load, solve
from cutstock.plugin import Move, Solver, Walk
from cutstock.problem.reduce import reduce
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.solvers.solver import RULES, WALK, Compiled
from tests.cli.harness import ROOT
from tests.solvers.search.test_rules import best_possible, rank, small_order
from tests.solvers.search.watching import bars, fabric, triples, watch


def columns(walk, problem):
    rows = walk.step(0).current.rows()
    return [[problem.items[item].size for item, _ in row.entries] for row in rows]


def descent(problem, parameters, seed):
    walk = Walk(problem, seed)
    yield walk.step(0)
    yield from walk.descend()
    yield walk.step(1)


@pytest.fixture
def tabu(tmp_path):
    page = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8")
    (path := tmp_path / "tabu.py").write_text(re.search(r"file=tabu.py\n(.*?)```", page, re.S)[1])
    return path


@pytest.mark.parametrize("settings", [{}, {"start": "random", "moves": 3}, {"start": "greedy", "moves": 1}])
@pytest.mark.parametrize("make", [fabric, bars])
def test_its_start_and_descent_are_those_of_ls(make, settings):
    (problem,), seen = reduce(make(5, 30)), watch("ls", make(5, 30), 7, **settings)
    walk = Walk(problem, 7, **settings)
    assert columns(walk, problem) == seen[1 if problem.bars else 0].columns
    list(walk.descend())
    assert columns(walk, problem) == seen[-1].columns
    assert walk.step(0).evaluations == seen[-1].evaluations > 0
    assert walk.step(0).best.rank(problem) == seen[-1].best


def test_the_best_neighbour_is_the_best_of_an_overfull_column_and_each_is_counted():
    (problem,) = reduce(triples(3, 8, 1000))
    walk, tabu, harmful = Walk(problem, 0), (), 0
    list(walk.descend())
    sizes = problem.sizes.repeat(problem.quantities).tolist()
    for _ in range(30):
        before, held = walk.step(0), columns(walk, problem)
        aim = max(1000, before.best.rank(problem).value - 1)
        assert walk.overflow == sum(max(0, sum(column) - aim) for column in held)
        neighbour = walk.best_neighbour(tabu)
        judged = walk.step(0).evaluations - before.evaluations
        walk.go_to(neighbour)
        source = next(part.source for part in walk.step(0).inside().parts if isinstance(part, Move))
        free = Counter(sizes) - Counter(sizes[piece] for piece in tabu)
        changes = [
            max(0, one - passed) + max(0, two + passed) - max(0, one) - max(0, two)
            for other in held[:source] + held[source + 1 :]
            for one, two in [(sum(held[source]) - aim, sum(other) - aim)]
            for passed in (a - b for a in held[source] for b in (0, *other) if free[a] and (free[b] or not b))
            if passed
        ]
        assert sum(held[source]) > aim and not set(neighbour.pieces) & set(tabu)
        assert (neighbour.change, judged) == (min(changes), len(changes))
        tabu = [piece for piece in neighbour.pieces if sizes.count(sizes[piece]) == 1]
        harmful += neighbour.change > 0
    assert harmful


def test_a_random_neighbour_says_its_change_and_is_good_for_one_move():
    (problem,) = reduce(bars(1, max_pieces=4))
    walk = Walk(problem, 0)
    for count in range(1, 100):
        before, neighbour = walk.overflow, walk.random_neighbour()
        walk.go_to(neighbour)
        assert (walk.overflow - before, walk.step(0).evaluations) == (neighbour.change, count)
        assert max(map(len, columns(walk, problem))) <= 4
    with pytest.raises(ValueError, match="present layout"):
        walk.go_to(neighbour)


def test_a_restart_keeps_the_best_and_can_go_back_to_it():
    (problem,) = reduce(load("rugged"))
    walk = Walk(problem, 0)
    list(walk.descend())
    best = walk.step(0).best
    walk.restart("random")
    assert walk.step(0).current != best == walk.step(0).best
    walk.restart("best")
    assert walk.step(0).current == best
    with pytest.raises(ValueError, match="greedy"):
        walk.restart("gredy")


@pytest.mark.parametrize(
    ("lines", "fails"),
    [
        ("walk.descend()", True),
        ("walk.descend(); yield walk.step(1)", True),
        ("while True: walk.descend()", True),
        ("yield walk.descend()", True),
        ("later = walk.descend(); yield walk.step(1); yield from later", False),
    ],
)
def test_a_descent_that_is_never_run_is_named_with_its_line(tmp_path, lines, fails):
    source = ["from cutstock.plugin import *", "def search(problem, _, seed):", " walk = Walk(problem, seed)"]
    source += [" yield walk.step(0)", f" {lines}", "solver = Solver('', '', search)"]
    (tmp_path / "mine.py").write_text("\n".join(source))
    plan = solve(load("five-ways"), tmp_path / "mine.py")
    said = " ".join(plan.notes)
    assert [plan.stop == "failed", "yield from" in said, "(mine.py, line 5)" in said] == [fails] * 3


def test_a_descent_hardly_passes_a_limit_of_evaluations():
    plan = solve(load("large-fabric"), Solver("descent", "", descent), evaluations=100_000)
    assert 100_000 <= plan.evaluations <= 101_000 + 2 * load("large-fabric").piece_count


def test_the_manuals_tabu_search_gets_past_the_local_optimum(tabu):
    for seed in range(3):
        ours, theirs = (solve(load("five-ways"), name, seed, evaluations=50_000) for name in ("ls", tabu))
        assert theirs.objective < ours.objective


def test_any_calls_give_true_plans_under_every_rule():
    def search(problem, parameters, seed):
        walk = Walk(problem, seed)
        for iteration in range(12):
            for draw in (walk.random_neighbour, walk.best_neighbour):
                if neighbour := draw():
                    walk.go_to(neighbour)
                    yield walk.step(iteration)
                    walk.step(iteration).inside()
            yield from walk.descend()
            walk.restart(("best", "random")[iteration % 2])
            yield walk.step(iteration)

    solver = Solver("any", "", search, supports=RULES)
    plans = [solve(small_order(seed), solver) for seed in range(40)]
    assert {plan.stop for plan in plans} == {"optimal", "local-optimum"}
    assert sum(rank(plan) == best_possible(seed) for seed, plan in enumerate(plans)) >= 35
    assert solve(Instance([{"length": 3}], columns=1), solver).status == "optimal"


def test_its_kernels_are_loaded_before_a_race_but_only_if_it_is_imported(tabu, monkeypatch):
    prepared = []
    monkeypatch.setattr(Compiled, "prepare", lambda search: prepared.append(search))
    Run(load("rugged"), Options(str(tabu))).prepare()
    assert prepared == [WALK]
    program = f"import sys, cutstock.plugin; sys.exit({WALK.module!r} in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT)
