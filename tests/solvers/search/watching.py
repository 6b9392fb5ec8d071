"""Small seeded orders, and a search followed step by step on plain lists."""

import random
from typing import NamedTuple

from cutstock import Instance
from cutstock.problem.layout import Rank
from cutstock.problem.reduce import reduce
from cutstock.solvers import parameters, registry
from cutstock.solvers.inside import Figure, Inside
from cutstock.solvers.steps import Pace, Progress

SEARCHES = ("ls", "ls-mm", "ils", "grasp", "aco")
WATCHED = Pace(10**9, 10**9, True)


def pieces(seed, count, shortest=5, longest=60):
    """For three customers. Two lengths are coprime, so a size in the problem is the length itself."""
    draw = random.Random(seed)
    lengths = [shortest, shortest + 1, *(draw.randint(shortest, longest) for _ in range(count - 2))]
    return [{"length": length, "customer": f"C{n * 3 // count + 1}"} for n, length in enumerate(lengths)]


def fabric(seed, count=14, columns=4):
    return Instance(pieces(seed, count), columns=columns)


def bars(seed, count=24, **rules):
    rules = {"stock": [{"length": 100}]} | rules
    return Instance(pieces(seed, count, 18, 48), **rules)


def triples(seed, columns, height):
    """A fabric that has a layout without waste. The higher it is, the more lengths it has."""
    draw = random.Random(seed)
    cuts = [[draw.randint(height // 4, height * 3 // 8) for _ in range(2)] for _ in range(columns)]
    return Instance([{"length": n} for a, b in cuts for n in (a, b, height - a - b)], columns=columns)


class Seen(NamedTuple):
    """One yield. `columns` holds sizes in stacking order, and `capacities` is empty on a fabric."""

    iteration: int
    columns: list[list[int]]
    capacities: list[int]
    cost: int
    best: Rank | None
    inside: Inside
    progress: Progress
    evaluations: int

    @property
    def sentence(self):
        return self.inside.sentence

    @property
    def step(self):
        return self.inside.step

    @property
    def loads(self):
        return [sum(column) for column in self.columns]

    @property
    def contents(self):
        return [sorted(column) for column in self.columns]

    @property
    def level(self):
        """The overflow of the bars, or the height of the fabric."""
        return overflow(self.loads, self.capacities) if self.capacities else max(self.loads)

    def parts(self, kind):
        return [part for part in self.inside.parts if isinstance(part, kind)]

    def figure(self, label):
        (value,) = (figure.value for figure in self.parts(Figure) if figure.label == label)
        return int(value.split()[-1].replace(",", ""))


def overflow(loads, capacities):
    return sum(max(0, load - capacity) for load, capacity in zip(loads, capacities, strict=True))


def taken(name, problem, seed, paces, settings):
    """A search's steps at these paces. No bound stops it."""
    solver = registry.find(name)
    search = solver.search(problem, parameters.build(solver.parameters, settings, None, False), seed)
    try:
        yield next(search)
        for pace in paces:
            yield search.send(pace)
    except StopIteration:
        return


def watch(name, instance, seed=0, iterations=10**9, **settings):
    """Every move, kick, candidate and ant up to the end of so many iterations."""
    (problem,), seen, best = reduce(instance), [], None
    for step in taken(name, problem, seed, iter(lambda: WATCHED, None), settings):
        rows = list(step.current.build().rows())
        columns = [[problem.items[item].size for item, _ in row.entries] for row in rows]
        capacities = [problem.bars[row.bar].capacity for row in rows if problem.bars]
        cost = step.current.rank.value
        best = step.best.rank if step.best else best
        seen.append(
            Seen(
                step.iteration,
                columns,
                capacities,
                cost,
                best,
                step.inside(),
                step.progress,
                step.evaluations,
            )
        )
        if step.iteration >= iterations:
            break
    return seen
