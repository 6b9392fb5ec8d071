"""What a watcher of `auto` sees: a step for each slice of work, told in the workshop's words."""

from functools import partial
from string import Formatter
from typing import Any, NamedTuple

from cutstock.model.text import counted
from cutstock.problem.layout import Layout, Rank, Row
from cutstock.solvers.branch_and_price.dual_bound import DualSolution
from cutstock.solvers.branch_and_price.incumbent import Incumbent
from cutstock.solvers.branch_and_price.outline import Outline
from cutstock.solvers.branch_and_price.pseudocode import Line
from cutstock.solvers.branch_and_price.scheduler import Did, Task, WorkSlice
from cutstock.solvers.inside import Figure, Inside, Part, Ranking
from cutstock.solvers.steps import Claim, LazyLayout, Step, Steps

_MOST_PRICES = 60
_MOST_ENTRIES = 6  # of a pattern

# The sentences are listed by their phase and their line. {bar} is "bar" or "column", {0} is the slice's
# first figure, and {0:piece} is that figure with its noun.
_SENTENCES = {
    ("first plan", Line.FIRST_FIT): {Did.FIRST_FIT: "Filled the {bar}s, longest piece first"},
    ("first plan", Line.LOOP): {Did.SIMPLE_BOUND: "Worked out a bound that needs no search"},
    ("dominance", Line.LOCAL_SEARCH): {
        Did.DOMINANCE_TEST: "Looked for pieces that have only one good way to fill a {bar}",
        Did.DOMINANCE: "Set aside {0:{bar}} that can be filled in no better way",
        Did.REST_PACKED: "Placed the few pieces that dominance left",
    },
    ("filling", Line.LOCAL_SEARCH): {
        Did.SUBSET_SUM: "Filled a {bar} as nearly full as its pieces can add up to"
    },
    ("exact cover", Line.LOCAL_SEARCH): {
        Did.DECIMATION: "Chose the likeliest patterns that fill a {bar} exactly, {0} so far",
        Did.LEAF_REMOVAL: "Cut the {bar}s that seem to have one exact filling, {0} so far",
    },
    ("local search", Line.LOCAL_SEARCH): {
        Did.POOL_SEARCH: "Traded pieces to fit them on {0:{bar}}, with {1} still to place",
        Did.PACKED: "Found a place for every piece",
        Did.RESTART: "Found no better plan, and will start again with more patience",
        Did.RESTRICTION: "Looked for the fewest bars that leave room for any order of the pieces",
        Did.FEWER_SETUPS: "Recombined a few patterns, in search of fewer set-ups",
    },
    ("column generation", Line.LP): {Did.PIVOTS: "Solving the LP, {0:pivot} so far"},
    ("column generation", Line.PRICING): {
        Did.PRICING: "Searching for a pattern that pays for its {bar}",
        Did.COLUMNS_ADDED: "At the LP's prices, added {0:pattern} worth more than a {bar} costs",
    },
    ("column generation", Line.BOUND): {
        Did.CONVERGED: "No new pattern can change what the LP proves",
        Did.HEIGHT_BOUND: "At these prices, lower columns can't hold the order",
    },
    ("diving", Line.ROUNDING): {
        Did.DIVE: "Cut the patterns that the LP is surest of, which leaves {0:piece}",
        Did.DIVE_FAILED: "The patterns that were cut can't lead to a better plan",
        Did.ROUNDED: "Rounded the LP to whole bars",
    },
    ("branching", Line.BRANCHING): {
        Did.PAIR_BRANCH: "Split node {0} by whether two lengths ever share a {bar}",
        Did.COUNT_BRANCH: "Weighed how many of each to pay for, with {0:range} left open",
        Did.COLUMN_BRANCH: "Split node {0} by whether one pattern is cut",
        Did.PRUNED: "Proved that node {0} holds no better plan",
        Did.PURCHASE: "Settled whether the pieces fit one purchase of bars",
        Did.HEIGHT: "Settled whether the pieces fit one more height",
        Did.SHORTAGE: "Settled whether the stock can cover more of the order",
        Did.REST_INFEASIBLE: "The few pieces that dominance left are proved not to fit",
    },
    ("done", Line.LOOP): {
        Did.EXHAUSTED: "Nothing is left to search",
        Did.GAVE_UP: "Nothing more can be tried on an order of so many lengths or angles",
    },
}
_HEADINGS = {did: heading for heading, sentences in _SENTENCES.items() for did in sentences}


class _SentenceFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return value
        return counted(value, format_spec) if format_spec else f"{value:,}"


class _Standing(NamedTuple):
    """This is the incumbent's rank and bound before a slice. There is no rank before the first."""

    rank: Rank | None
    bound: int | None


def narrate(incumbent: Incumbent[Any], work: Task[None]) -> Steps:
    """Yield a step for each slice of the work, until the bound meets the incumbent."""
    narrator = _Narrator(incumbent)
    before = _Standing(None, incumbent.bound)
    for iteration, done in enumerate(work):
        best = None if incumbent.rank == before.rank else _with_rank(incumbent.layout, incumbent.rank)
        claim = Claim(incumbent.bound, incumbent.proof, gives_up=done.did is Did.GAVE_UP)
        yield Step(iteration, best=best, inside=partial(narrator.describe, done, before), claim=claim)
        if incumbent.proved:
            return
        before = _Standing(incumbent.rank, incumbent.bound)


def _with_rank(layout: Layout, rank: Rank) -> LazyLayout:
    """The incumbent has checked and ranked its layout, so the run need do that only for one that it uses."""
    return LazyLayout(rank, lambda: layout)


class _Narrator:
    def __init__(self, incumbent: Incumbent[Any]) -> None:
        self._incumbent = incumbent
        self._outline = Outline(incumbent)
        self._origin = incumbent.problem.origin
        self._bar = "column" if incumbent.problem.columns else "bar"

    def describe(self, done: WorkSlice, before: _Standing) -> Inside:
        incumbent = self._incumbent
        phase, line = _HEADINGS[done.did]
        sentence = _SentenceFormatter().format(
            _SENTENCES[phase, line][done.did], *done.figures, bar=self._bar
        )
        news = [each for each in (self._plan_news(before), self._bound_news(before)) if each]
        if news:
            sentence += ": " + " and ".join(news)
        sentence += ", so the plan is optimal." if incumbent.proved else "."

        parts: list[Part] = [Figure("phase", "proved" if incumbent.proved else phase)]
        if done.column:
            parts.append(Figure("added", self._pattern_name(done.column)))
        if tree := self._outline.tree():
            parts.append(tree)
        parts.append(self._prices(done.duals or incumbent.duals))
        return Inside(sentence, tuple(parts), done, line=line.number)

    def _plan_news(self, before: _Standing) -> str | None:
        show = self._origin.show_value
        rank = self._incumbent.rank
        measure = "height" if self._incumbent.problem.columns else "cost"
        if before.rank is None:
            return "some pieces stay uncut" if rank.uncut else f"the {measure} is {show(rank.value)}"
        if rank.uncut < before.rank.uncut:
            return "less is left uncut" if rank.uncut else "every piece is now cut"
        if rank != before.rank:
            return f"the {measure} falls from {show(before.rank.value)} to {show(rank.value)}"
        return None

    def _bound_news(self, before: _Standing) -> str | None:
        bound = self._incumbent.bound
        if bound == before.bound:
            return None
        if bound is None:
            return "the stock is proved too little"
        verb = "is" if before.rank is None else "rises to"
        return f"the bound {verb} {self._origin.show_value(bound)}"

    def _prices(self, dual: DualSolution) -> Ranking:
        item_count = len(self._incumbent.duals.duals)  # A node's further items are merged ones.
        duals = dual.duals[: min(item_count, _MOST_PRICES)].clip(0).tolist()
        bin_value = max(1, *dual.values, *duals)
        rows = []
        for item, item_dual in enumerate(duals):
            price = item_dual / bin_value
            rows.append((self._incumbent.formulation.item_name(item), price, f"{price:.3f}"))
        return Ranking(f"Prices, in {self._bar}s", tuple(rows))

    def _pattern_name(self, column: Row) -> str:
        names = []
        for item, quantity in column.entries[:_MOST_ENTRIES]:
            name = self._incumbent.formulation.item_name(item)
            names.append(f"{quantity}×{name}" if quantity > 1 else name)
        if len(column.entries) > _MOST_ENTRIES:
            names.append("…")
        pieces = " + ".join(names)
        bar_count = len(self._incumbent.problem.bars)
        if column.bar >= max(1, bar_count):
            return f"{pieces} left uncut"
        return f"{pieces} on {self._origin.show_bar(column.bar)}" if bar_count > 1 else pieces
