"""The five searches on the samples, and at their limits: python -m tests.benchmarks.searches"""

import random
from itertools import pairwise
from statistics import fmean, median
from time import perf_counter, process_time

from cutstock import Instance, load, solve
from cutstock.running.options import Options
from cutstock.running.run import Run
from tests.solvers.search.watching import SEARCHES


def timed_plans(instance, name, seeds, **options):
    """Each seed's plan, and the mean milliseconds of a whole call of `solve`."""
    solve(instance, name, iterations=1)
    started = perf_counter()
    plans = [solve(instance, name, seed, **options) for seed in range(seeds)]
    return plans, 1000 * (perf_counter() - started) / seeds


def the_reports_instance(preset):
    print(f"seven-customers, seeds 0 to 99, {preset or 'defaults'}: waste best, worst, mean; mean time")
    for name in SEARCHES:
        plans, milliseconds = timed_plans(load("seven-customers"), name, 100, preset=preset)
        wastes = [int(plan.waste) for plan in plans]
        print(f"  {name:6}{min(wastes):4}{max(wastes):4}{fmean(wastes):7.1f}{milliseconds:8.1f} ms")


def rugged():
    print("rugged, seeds 0 to 19: optimal, stalled, median iterations, mean time")
    for name in SEARCHES:
        plans, milliseconds = timed_plans(load("rugged"), name, 20)
        stops, iterations = [plan.stop for plan in plans], median(plan.iterations for plan in plans)
        counts = f"{stops.count('optimal'):4}{stops.count('local-optimum'):4}"
        print(f"  {name:6}{counts}{iterations:7g}{milliseconds:8.1f} ms")


def best_move(sizes, owners, loads):
    """The scan of `ls-mm` in plain Python: the best move or swap by balance, and how many were judged."""
    best, judged = (0, None, None), 0
    for piece, (size, column) in enumerate(zip(sizes, owners, strict=True)):
        for target, load_there in enumerate(loads):
            if target != column:
                judged += 1
                gain = size * (loads[column] - load_there - size)
                if gain > best[0]:
                    best = gain, piece, target
        for other in range(piece + 1, len(sizes)):
            if owners[other] != column:
                judged += 1
                passed = size - sizes[other]
                gain = passed * (loads[column] - loads[owners[other]] - passed)
                if gain > best[0]:
                    best = gain, piece, other
    return best, judged


def moves_judged():
    run = Run(load("large-fabric"), Options("ls-mm", time_limit=0))
    run.prepare()
    started = process_time()
    list(run.events())
    seconds, frame, (problem,) = process_time() - started, run.frame(), run.problems
    compiled = frame.event.evaluations / seconds
    (layout,) = frame.current
    owners = [column for column, row in enumerate(layout.rows()) for _ in row.entries]
    started = process_time()
    _, judged = best_move(problem.sizes[layout.items].tolist(), owners, layout.loads(problem).tolist())
    plain = judged / (process_time() - started)
    print("Moves judged a second of CPU time, in a whole run of ls-mm on large-fabric")
    print(
        f"  {compiled / 1e6:,.0f} million, or {compiled / plain:.0f} times plain Python's {plain / 1e6:.1f}"
    )


def at_the_limit():
    draw = random.Random(0)
    pieces = [{"length": draw.randint(700, 2600), "quantity": 2000} for _ in range(100)]
    stock = [{"length": 6000, "cost": 31}, {"length": 5000, "cost": 26}]
    print("200,000 pieces for 1 s: the solver's clock, its longest slice, the gap to the bound")
    for title, rules in (("100,000 columns", {"columns": 100_000}), ("bars", {"stock": stock})):
        for name in SEARCHES:
            run, marks = Run(Instance(pieces, **rules), Options(name, time_limit=1)), []
            run.start()
            while not run.finished:
                run.advance()
                marks.append(run.seconds)
            plan, longest = run.plan(), 1000 * max(b - a for a, b in pairwise(marks))
            gap = float(plan.objective / plan.bound - 1)
            print(f"  {title:17}{name:6}{plan.seconds:6.2f} s{longest:6.0f} ms{gap:8.1%}")


if __name__ == "__main__":
    the_reports_instance(None)
    the_reports_instance("textbook")
    rugged()
    moves_judged()
    at_the_limit()
