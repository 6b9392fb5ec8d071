"""What breaking ties costs and gains: python -m tests.benchmarks.tiebreak [FILE...]"""

import random
import sys
from itertools import pairwise
from statistics import median
from time import process_time
from unittest.mock import patch

from cutstock import Instance
from cutstock.formats.loading import read_source
from cutstock.problem.greedy import first_fit
from cutstock.problem.reduce import reduce
from cutstock.solvers.finishing.tiebreak.neighbourhood import OFFCUTS, OPENED, REMNANT, LnsRound
from cutstock.solvers.finishing.tiebreak.refine import compile_kernels, refine
from tests.solvers.tiebreak.oracle import best, few_lengths, planned
from tests.solvers.tiebreak.orders import planted, refined, standing, workshop


def timed(problem, layout):
    """The milliseconds in all, and those of the longest slice."""
    marks = [process_time(), *(process_time() for _ in refine(problem, layout)), process_time()]
    return 1000 * (marks[-1] - marks[0]), 1000 * max(b - a for a, b in pairwise(marks))


def report(name, problems):
    totals, slices = zip(*(timed(problem, first_fit(problem)) for problem in problems), strict=True)
    print(f"{name}: median {median(totals):.2f} ms, most {max(totals):.2f}, longest slice {max(slices):.2f}")


def order(seed, lengths, quantity, bar):
    draw = random.Random(seed)
    pieces = [{"length": draw.randint(bar // 8, bar // 2), "quantity": quantity} for _ in range(lengths)]
    return reduce(Instance(pieces, stock=[{"length": bar}]))[0]


def long_search(problem, *_, **__):
    aims = [OFFCUTS] * (problem.goal == "offcuts-first") + [OPENED, REMNANT]
    return (LnsRound(aim, 0, 0, 5 * 10**7, 10**8, 10**8) for aim in aims)


def main():
    compile_kernels()
    if sys.argv[1:]:
        report(
            "the files", [p for file in sys.argv[1:] for p in reduce(read_source(file).instance) if p.bars]
        )
    report("50 to 500 pieces", [order(seed, 50 + 10 * seed, 1, 1000) for seed in range(46)])
    report("1,000 pieces of ten lengths", [order(seed, 10, 100, 6000) for seed in range(20)])
    report("1,000,000 pieces of ten lengths", [order(seed, 10, 100_000, 6000) for seed in range(20)])
    report("100,000 rows", [order(0, 100_000, 1, 10**9)])
    for goal in ("cost", "offcuts-first"):
        problems, equal = [workshop(seed, 30, goal) for seed in range(30)], []
        report(f"30 pieces, {goal}", problems)
        for problem in problems:
            layout = refined(problem, first_fit(problem))
            with patch("cutstock.solvers.finishing.tiebreak.schedule.rounds", long_search):
                ours, longer = standing(problem, layout), standing(problem, refined(problem, layout))
            equal += [ours == longer] * (ours[0] == longer[0])
        print(f"  as good as a search 30 times as long: {sum(equal)} of {len(equal)}")
    for seed in range(3):
        problem, layout = planted(seed, 10)
        started = process_time()
        before, after = standing(problem, layout)[1], standing(problem, refined(problem, layout))[1]
        print(f"setups, made from 10 patterns: {before} -> {after} in {process_time() - started:.2f} s")
    for most, count in ((4, 90), (12, 260), (60, 130)):
        orders = [few_lengths(seed, most) for seed in range(count)]
        missed = sum(planned(each) != best(each) for each in orders)
        print(f"4 to 8 lengths, up to {most} of each: the best tie-break is missed in {missed} of {count}")


if __name__ == "__main__":
    main()
