"""These are the parameters of the five searches. A `live` one may be changed during a run."""

from dataclasses import dataclass

from cutstock.solvers.parameters import parameter

STARTS = ("arrival", "greedy", "random")
OBJECTIVES = ("height", "lines", "height-lines", "balance")
ACCEPTS = ("better", "equal", "overflow")
POLISHES = ("none", "best", "all")
MOVES = (1, 2, 3)
MOST_CANDIDATES = 100

_MOVES_HELP = "The moves to try: 1 moves a piece, 2 also swaps two, 3 also trades two for one"


@dataclass(frozen=True)
class Neighbourhood:
    """All five searches have these, for their local search."""

    objective: str = parameter(
        "balance", "What makes a move better", choices=OBJECTIVES, textbook="height", fabric_only=True
    )
    moves: int = parameter(2, _MOVES_HELP, choices=MOVES, textbook=1)


@dataclass(frozen=True)
class Improving(Neighbourhood):
    """The three searches that go on changing one layout have this."""

    start: str = parameter("arrival", "The first layout", choices=STARTS, textbook="arrival")


@dataclass(frozen=True)
class LocalSearch(Improving):
    moves: int = parameter(2, _MOVES_HELP, choices=MOVES, textbook=1, live=True, slider=MOVES)


@dataclass(frozen=True)
class IteratedSearch(Improving):
    kick: int = parameter(
        2,
        "The most random moves in one kick",
        minimum=1,
        maximum=1000,
        live=True,
        slider=(1, 2, 3, 5, 10, 20, 50, 200),
    )
    accept: str = parameter(
        "overflow",
        "Keep a round that is better, also an equal one, or one with no more overflow",
        choices=ACCEPTS,
        textbook="better",
        live=True,
    )
    ejection: int = parameter(
        200,
        "Use an ejection chain after this many rounds without a new best; 0 is never",
        minimum=0,
        maximum=10**6,
        textbook=0,
        live=True,
    )


@dataclass(frozen=True)
class Constructive(Neighbourhood):
    """The two searches that build their layouts afresh have this."""

    sideways: int = parameter(
        1000,
        "The most swaps in one attempt to leave a local optimum",
        minimum=0,
        maximum=10**6,
        textbook=0,
        live=True,
    )


@dataclass(frozen=True)
class Grasp(Constructive):
    construction: str = parameter(
        "columns",
        "What is drawn: a whole column or bar, or a customer's placement",
        choices=("columns", "customers"),
        textbook="customers",
    )
    alpha: float = parameter(
        0.01,
        "The candidate list's width, from 0 (greedy) to 1 (random)",
        minimum=0,
        maximum=1,
        textbook=1.0,
        live=True,
        slider=(0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0),
    )
    reactive: bool = parameter(True, "Learn which widths around alpha do best", textbook=False, live=True)
    elite: int = parameter(
        4,
        "The best layouts kept for path relinking; 0 is none",
        minimum=0,
        maximum=100,
        textbook=0,
        live=True,
    )
    candidates: int = parameter(
        50,
        "The most candidates built for one draw",
        minimum=1,
        maximum=MOST_CANDIDATES,
        textbook=20,
        live=True,
    )
    shortlist: int = parameter(
        50,
        "The most candidates that the list holds",
        minimum=1,
        maximum=MOST_CANDIDATES,
        textbook=20,
        live=True,
    )


@dataclass(frozen=True)
class AntColony(Constructive):
    construction: str = parameter(
        "columns",
        "Complete each column from its longest piece, or draw from all patterns",
        choices=("columns", "patterns"),
        textbook="patterns",
    )
    ants: int = parameter(10, "Ants in one generation", minimum=1, maximum=1000, live=True)
    evaporation: float = parameter(
        0.1,
        "The share of pheromone lost in a generation",
        minimum=0,
        maximum=1,
        live=True,
        slider=(0.0, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 1.0),
    )
    greed: int = parameter(
        3, "How much weight an ant gives to waste, compared with pheromone", minimum=0, maximum=10, live=True
    )
    score: str = parameter(
        "overflow",
        "Rank the ants by the objective, by waste plus surplus pieces, or by the length above the aim",
        choices=("objective", "waste", "overflow"),
        textbook="waste",
    )
    polish: str = parameter(
        "best",
        "Which ants of a generation get the local search",
        choices=POLISHES,
        textbook="none",
        live=True,
    )
