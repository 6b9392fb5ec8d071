"""A plug-in that uses all that release 1 promises. Never edit it: results.jsonl holds its hash."""

from dataclasses import dataclass

from cutstock.plugin import Figure, Inside, Layout, Matrix, Move, Problem, Ranking, Solver, Step, parameter


@dataclass(frozen=True)
class Parameters:
    order: str = parameter("arrival", "Which piece comes first", choices=("arrival", "longest"))
    fails_on: int = parameter(2, "The seed that raises", minimum=0, maximum=9)


def next_fit(problem: Problem, parameters, seed):
    if seed == parameters.fails_on:
        raise ValueError("a bad seed")
    items = problem.items
    pieces = [index for index, item in enumerate(items) for _ in range(item.quantity)]
    pieces.sort(key=lambda index: items[index].order if parameters.order == "arrival" else -items[index].size)
    pieces = pieces[seed:] + pieces[:seed]
    if problem.columns:
        layout = Layout.of([pieces[column :: problem.columns] for column in range(problem.columns)])
    else:
        kind = min(range(len(problem.bars)), key=lambda kind: problem.bars[kind].cost)
        bar, columns = problem.bars[kind], [[]]
        for piece in pieces:
            load = sum(items[index].size for index in [*columns[-1], piece])
            if load > bar.capacity or len(columns[-1]) == problem.max_pieces:
                columns.append([])
            columns[-1].append(piece)
        columns = columns[: bar.quantity]
        layout = Layout.of(columns=columns, bars=[kind] * len(columns))
    parts = (
        Figure(label="pieces", value=str(len(pieces))),
        Ranking(title="Seeds", rows=(("this", 1.0, "drawn"),), chosen=0),
        Matrix(title="Heat", row_labels=("a",), column_labels=("b",), values=((0.5,),)),
        Move(target=0, position=0, source=None),
    )
    yield Step(0, current=layout, inside=lambda: Inside("Starting"))
    yield Step(iteration=1, current=None, best=layout, score=1.5, inside=Inside(sentence="Done", parts=parts))


solver = Solver(
    name="promised",
    summary="Next fit",
    search=next_fit,
    parameters=Parameters,
    supports=("fabric", "bars", "several-stock", "limited-stock", "max-pieces"),
    most_pieces=1000,
)
