"""A solver's insides as plain data of a few kinds. The dashboard draws the kinds, and knows no solver."""

from typing import NamedTuple


class Move(NamedTuple):
    """A piece just moved or placed: entry number `position` of row `target` in the current layout."""

    target: int
    position: int
    source: int | None = None  # the row that it left


class Figure(NamedTuple):
    label: str
    value: str


class Ranking(NamedTuple):
    """Rows of (label, weight, text), drawn in order with bars as long as their weights."""

    title: str
    rows: tuple[tuple[str, float, str], ...]
    chosen: int | None = None


class Matrix(NamedTuple):
    """A heat map of values from 0 to 1."""

    title: str
    row_labels: tuple[str, ...]
    column_labels: tuple[str, ...]
    values: tuple[tuple[float, ...], ...]
    row_title: str = ""
    column_title: str = ""
    low: str = ""  # the legend: what 0 and 1 stand for
    high: str = ""


class TreeRow(NamedTuple):
    """A node of a tree. One that is `closed` needs no more search."""

    depth: int
    label: str
    note: str
    closed: bool


class Tree(NamedTuple):
    """An outline, in which each row comes before those below it. The first has so many levels `above` it."""

    title: str
    rows: tuple[TreeRow, ...]
    chosen: int | None = None
    above: int = 0


class Series(NamedTuple):
    """The chart draws this figure over time, as a line of its own. A temperature is an example."""

    label: str
    value: float


Part = Move | Figure | Ranking | Matrix | Tree | Series


class Inside(NamedTuple):
    """One plain sentence about the last step, and the parts to draw, the most telling first."""

    sentence: str
    parts: tuple[Part, ...] = ()
    step: object = None  # what the sentence is made from: one of `search.steps`. A recording doesn't keep it.
    line: int | None = None  # the index in the solver's pseudocode of the line that the step is on
