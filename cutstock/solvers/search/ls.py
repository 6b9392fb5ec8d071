"""Local search: take the first improving neighbour, and stop at a local optimum."""

from random import Random

from cutstock.problem.greedy import greedy_rows
from cutstock.problem.layout import Layout
from cutstock.problem.merged import Merged
from cutstock.problem.problem import Problem
from cutstock.solvers.inside import Figure, Inside, Move
from cutstock.solvers.search.parameters import LocalSearch
from cutstock.solvers.steps import Step, Steps


def compile_kernels() -> None:
    pass


def search(problem: Problem, parameters: LocalSearch, seed: int) -> Steps:
    if not problem.columns:
        merged = Merged(problem)
        yield Step(0, best=merged.layout(greedy_rows(merged)))
        return
    random, sizes = Random(seed), problem.sizes.tolist()
    columns: list[list[int]] = [[] for _ in range(problem.columns)]
    for index, item in enumerate(problem.items):
        for _ in range(item.quantity):
            random.choice(columns).append(index)
    loads = [sum(sizes[item] for item in column) for column in columns]
    yield Step(0, best=Layout.of(columns), inside=Inside("The pieces lie in order of arrival."))
    iteration = 0
    while True:
        moves = (
            (a, b, p, q)
            for a in range(len(columns))
            for b in range(len(columns))
            for p in columns[a]
            for q in [None, *columns[b]]
            if 0 < sizes[p] - (0 if q is None else sizes[q]) < loads[a] - loads[b]
        )
        if (move := next(moves, None)) is None:
            return
        a, b, p, q = move
        marks = []
        for item, source, target in ((p, a, b), (q, b, a)):
            if item is not None:
                columns[source].remove(item)
                columns[target].append(item)
                loads[source] -= sizes[item]
                loads[target] += sizes[item]
                marks.append((target, source))
        iteration += 1
        sentence = f"Moved a {problem.origin.show_piece(p)} from column {a + 1} to column {b + 1}."
        parts = (*(Move(t, len(columns[t]) - 1, s) for t, s in marks), Figure("moves", str(iteration)))
        yield Step(iteration, best=Layout.of(columns), score=max(loads), inside=Inside(sentence, parts))
