"""Each search has a ready experiment: a race on a sample where its main parameter really matters.

A test holds every claim over `SEEDS` seeds. An effect that isn't there is not claimed.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from cutstock.formats import samples
from cutstock.formats.loading import read_source
from cutstock.model.instance import Instance
from cutstock.running.history import Recording
from cutstock.running.options import Options
from cutstock.running.race import Entrant

SEEDS = 20


class Racer(NamedTuple):
    name: str
    solver: str
    parameters: Mapping[str, object]


class Claim(NamedTuple):
    """A claim says on how many seeds the racer `less` ends with less of a `measure` than the racer `more`.

    "most" is more seeds than luck explains, by the sign test. "some" is a quarter of them or more.
    """

    text: str
    measure: Literal["objective", "iterations", "evaluations"]
    less: str
    more: str
    seeds: Literal["all", "most", "some"]


class Experiment(NamedTuple):
    """Every racer has the same budget of `evaluations`."""

    question: str
    sample: str
    racers: tuple[Racer, ...]
    evaluations: int
    switched_off: str
    claims: tuple[Claim, ...]

    def entrants(self, seed: int) -> list[Entrant]:
        return [
            (name, Options(solver, seed, parameters=parameters, evaluations=self.evaluations))
            for name, solver, parameters in self.racers
        ]

    @property
    def instance(self) -> Instance:
        return read_source(str(samples.find(self.sample))).instance

    @property
    def all_entrants(self) -> list[Entrant]:
        return [entrant for seed in range(SEEDS) for entrant in self.entrants(seed)]


def _varied(solver: str, name: str, values: tuple[float, ...], **others: object) -> tuple[Racer, ...]:
    """Return a racer for each value of one parameter, named as in "kick=2"."""
    return tuple(Racer(f"{name}={value}", solver, {name: value, **others}) for value in values)


_MOVES = Experiment(
    question="What does a wider choice of moves buy?",
    sample="five-ways",
    racers=_varied("ls", "moves", (1, 2, 3)),
    evaluations=20_000,
    switched_off="Nothing is switched off. moves=2 adds swaps to single moves, and 3 adds two for one.",
    claims=(
        Claim("With swaps it ends lower than with single moves.", "objective", "moves=2", "moves=1", "all"),
        Claim("The price is that it judges more moves.", "evaluations", "moves=1", "moves=2", "all"),
        Claim("Two for one costs more again.", "evaluations", "moves=2", "moves=3", "all"),
    ),
)

_FIRST_AGAINST_BEST = Experiment(
    question="Is it better to take the first gain, or the greatest?",
    sample="five-ways",
    racers=(Racer("ls", "ls", {}), Racer("ls-mm", "ls-mm", {})),
    evaluations=20_000,
    switched_off="Nothing is switched off. Both begin from the same layout, and have the same moves.",
    claims=(
        Claim("ls-mm makes fewer moves.", "iterations", "ls-mm", "ls", "all"),
        Claim("Yet ls judges fewer on its way.", "evaluations", "ls", "ls-mm", "all"),
        Claim("On some seeds ls ends lower.", "objective", "ls", "ls-mm", "some"),
        Claim("On others ls-mm does.", "objective", "ls-mm", "ls", "some"),
    ),
)

_KICK = Experiment(
    question="How hard should a kick be?",
    sample="uneven",
    racers=_varied("ils", "kick", (2, 10, 200), moves=1, ejection=0),
    evaluations=100_000,
    switched_off="Swaps and the ejection chain are off, as they mend almost any kick.",
    claims=(
        Claim(
            "A small kick ends lower than a huge one, which is a restart.",
            "objective",
            "kick=2",
            "kick=200",
            "all",
        ),
        Claim("On most seeds it beats a middling one too.", "objective", "kick=2", "kick=10", "most"),
        Claim(
            "A harder kick takes longer to mend, so fewer rounds fit.",
            "iterations",
            "kick=10",
            "kick=2",
            "all",
        ),
    ),
)

_ALPHA = Experiment(
    question="How much chance should a greedy construction have?",
    sample="uneven",
    racers=_varied("grasp", "alpha", (0, 0.1, 1), moves=1, sideways=0, reactive=False, elite=0),
    evaluations=20_000,
    switched_off="Swaps, the ejection chain, relinking and reactive alpha are off, as they hide its effect.",
    claims=(
        Claim(
            "Here a dash of chance ends lower than pure greed.", "objective", "alpha=0.1", "alpha=0", "all"
        ),
        Claim("Pure greed still ends lower than pure chance.", "objective", "alpha=0", "alpha=1", "all"),
    ),
)

_EVAPORATION = Experiment(
    question="How fast should the ants forget?",
    sample="threes",
    racers=_varied("aco", "evaporation", (0, 0.1, 1), polish="none"),
    evaluations=70_000,
    switched_off="The polish by local search is off, as it hides what the ants have learnt.",
    claims=(
        Claim(
            "On most seeds, ants that learn slowly end lower than ants that learn nothing.",
            "objective",
            "evaporation=0.1",
            "evaporation=0",
            "most",
        ),
        Claim(
            "They also beat ants that remember only the last generation.",
            "objective",
            "evaporation=0.1",
            "evaporation=1",
            "most",
        ),
    ),
)

EXPERIMENTS = {"ls": _MOVES, "ls-mm": _FIRST_AGAINST_BEST, "ils": _KICK, "grasp": _ALPHA, "aco": _EVAPORATION}


@lru_cache(maxsize=1)
def experiment_of(recording: Recording) -> Experiment | None:
    """The ready experiment that a comparison is, if it has the same runs on the same order."""
    runs = [(history.name, history.options) for history in recording.histories]
    for experiment in EXPERIMENTS.values():
        if runs == experiment.all_entrants and recording.instance == experiment.instance:
            return experiment
    return None
