"""Plug-ins that compile nothing, and whose steps no tuning of the real searches can change."""

from dataclasses import dataclass
from itertools import count

from cutstock.plugin import Figure, Inside, Layout, Matrix, Move, Ranking, Solver, Step, parameter
from cutstock.solvers.solver import RULES

NAMES = ("level", "endless", "raises", "fill")


@dataclass(frozen=True)
class Parameters:
    crowd: int = parameter(7, "The columns that hold the pieces at the start", minimum=1, maximum=8)


def _level(problem, parameters, seed):
    """Move a piece from the longest column to the shortest, for as long as that brings them closer."""
    sizes = [item.size for item in problem.items]
    columns = [[] for _ in range(problem.columns)]
    for place, piece in enumerate(_pieces(problem)):
        columns[(place + seed) % min(parameters.crowd, len(columns))].append(piece)
    yield Step(0, best=Layout.of(columns), inside=Inside("The pieces are dealt out."))
    for iteration in count(1):
        loads = [sum(sizes[piece] for piece in column) for column in columns]
        high, low = loads.index(max(loads)), loads.index(min(loads))
        fitting = [piece for piece in columns[high] if sizes[piece] < loads[high] - loads[low]]
        if not fitting:
            return
        piece = max(fitting, key=sizes.__getitem__)
        columns[high].remove(piece)
        columns[low].append(piece)
        rows = tuple((f"column {n + 1}", load, str(load)) for n, load in enumerate(loads[:4]))
        labels = tuple(str(n + 1) for n in range(len(loads[:8])))
        gaps = tuple(tuple(abs(a - b) / max(loads) for b in loads[:8]) for a in loads[:8])
        parts = (
            Move(low, len(columns[low]) - 1, high),
            Figure("moves", str(iteration)),
            Ranking("Loads before", rows, high if high < len(rows) else None),
            Matrix("Gaps", labels, labels, gaps),
        )
        sentence = f"Moved a {sizes[piece]} from column {high + 1} to column {low + 1}."
        yield Step(iteration, best=Layout.of(columns), inside=Inside(sentence, parts))


def _endless(problem, parameters, seed):
    for step in _level(problem, parameters, seed):
        yield step
    for iteration in count(step.iteration + 1):
        yield Step(iteration)


def _raises(problem, parameters, seed):
    for step in _level(problem, parameters, seed):
        if step.iteration == 3:
            raise KeyError("[/bold] broken")
        yield step


def _fill(problem, parameters, seed):
    """Next fit, on the last kind of bar."""
    bars, room = [], 0
    for piece in _pieces(problem):
        size = problem.items[piece].size
        if size > room:
            bars.append([])
            room = problem.bars[-1].capacity
        bars[-1].append(piece)
        room -= size
    yield Step(0, best=Layout.of(bars, [len(problem.bars) - 1] * len(bars)))


def _pieces(problem):
    return [index for index, item in enumerate(problem.items) for _ in range(item.quantity)]


level = Solver("", "Level the columns", _level, Parameters)
endless = Solver("", "Level the columns, and never end", _endless, Parameters)
raises = Solver("", "Raise at the third move", _raises, Parameters)
fill = Solver("", "Fill bar after bar", _fill, supports=("bars", "several-stock"))


def install(folder, names=NAMES):
    """Declare them as an installed package does. A name that is not a solver here fails to load."""
    info = folder / "dashboard_toys-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: dashboard-toys\nVersion: 1.0\n")
    lines = "".join(f"{name} = {__name__}:{name}\n" for name in names)
    (info / "entry_points.txt").write_text(f"[cutstock.solvers]\n{lines}")
    return folder


def named(name):
    """A stand-in for a built-in solver."""

    def search(problem, parameters, seed):
        return (_level if problem.columns else _fill)(problem, parameters, seed)

    return Solver(name, "A stand-in", search, Parameters, RULES)
