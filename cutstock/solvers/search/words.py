"""A board told in the user's terms: the sentences and marks that all five searches share."""

import re
from typing import TYPE_CHECKING

from cutstock.solvers.inside import Figure, Inside, Move
from cutstock.solvers.search.board import (
    AIMED,
    HEIGHT,
    HEIGHT_LINES,
    LINES,
    MOVED,
    NONE,
    OVERFLOW,
    PACKED,
    RECORD,
    RETURNED,
    STARTED,
    STROLLED,
)

if TYPE_CHECKING:
    from cutstock.solvers.search.trial import Trial

_MOVES = {1: "single move", 2: "move or swap", 3: "move, swap or two-for-one"}
_STARTS = {
    "arrival": "The pieces lie in order of arrival, and some are thrown about",
    "greedy": "The pieces lie longest first, each where there was most room",
    "random": "The pieces lie at random",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def sentence(lead: str, clause: str) -> str:
    return f"{lead}: {clause}." if lead else f"{clause[0].upper()}{clause[1:]}."


class Words:
    def __init__(self, trial: "Trial") -> None:
        self.trial, self.board, self.at = trial, trial.board, trial.at
        self.origin = trial.problem.origin
        self.on_bars = bool(trial.problem.bars)
        self.noun = "bar" if self.on_bars else "column"

    def span(self, size: float) -> str:
        return self.origin.show_span(int(size))

    def value(self, value: float) -> str:
        return self.origin.show_value(int(value)) if value else "0"

    def piece(self, piece: int) -> str:
        length = self.origin.show_piece(int(self.trial.items[piece]))
        return f"{'an' if re.match(r'8|1[18](?![0-9])', length) else 'a'} {length}"

    def column(self, number: int) -> str:
        return "the uncut pile" if number < self.at.pool else f"{self.noun} {number - self.at.pool + 1}"

    def level(self, level: float | None = None) -> str:
        """The overflow or the height: as given, or else as it is now."""
        return (self.span if self.on_bars else self.value)(self.trial.level() if level is None else level)

    def figure(self, score: float) -> str:
        """The main part of a score, with its name."""
        return (
            f"lines {self.value(-score)}"
            if self.at.objective == LINES
            else f"{self.level_name} {self.level(score)}"
        )

    @property
    def level_name(self) -> str:
        return "overflow" if self.on_bars else "height"

    def marks(self, moved: list[tuple[int, int]]) -> list[Move]:
        """For pieces with the columns that they came from."""
        owners, landed = (
            array[: self.at.pieces] for array in (self.board.owners, self.board.links["landed"])
        )
        pool, marks = int(self.at.pool), []
        for piece, source in moved[:64]:
            if owners[piece] >= pool:
                position = ((owners == owners[piece]) & (landed < landed[piece])).sum()
                row = int(source) - pool if source >= pool else None
                marks.append(Move(int(owners[piece]) - pool, int(position), row))
        return marks

    def shared(self, lead: str = "") -> Inside | None:
        """The last step, if it is one that any search may take."""
        at, trial = self.at, self.trial
        if at.last == MOVED:
            moved = [(at.given, at.source), (at.given_too, at.source), (at.taken, at.target)]
            marks = self.marks([(slot, source) for slot, source in moved if NONE < slot < at.tops])
            return Inside(
                sentence(lead, f"{self._move()}{', and' if lead else ':'} {self._effect()}"), tuple(marks)
            )
        if at.last == STROLLED:
            tried = "equally good swaps were tried as a way past the local optimum"
            return Inside(sentence(lead, f"{tried}, and the {self.level_name} is {self.level()}"))
        if at.last == STARTED:
            return Inside(f"{_STARTS[trial.first_layout]}: the {self.level_name} is {self.level()}.")
        if at.last == PACKED:
            return Inside(f"Best-fit decreasing gives the plan to beat: {self._plan()}.")
        if at.last == RECORD:
            return Inside(f"Nothing overflows, so this is a plan: {self._plan()}.")
        if at.last == RETURNED:
            return Inside(f"Back to the best plan, {self._plan()}, to look for a cheaper one near it.")
        if at.last == AIMED:
            aim = (
                f"cutting more from {self._bars()}"
                if trial.cutting_more
                else f"{self._bars()} for {self.value(at.cost)}"
            )
            return Inside(f"Now try {aim}: the pieces overflow by {self.level()}, and must be made to fit.")
        return None

    def scan_figures(self) -> tuple[Figure, ...]:
        at = self.at
        judged, improving = (
            (at.move_judged, at.move_improving) if at.last == MOVED else (at.judged, at.improving)
        )
        return Figure("neighbours judged", f"{judged:,}"), Figure("improving", f"{improving:,}")

    def why_stuck(self) -> str:
        at, move, loads = self.at, _MOVES[self.at.moves], self.trial.loads()
        if at.objective == OVERFLOW:
            return (
                f"the pieces overflow by {self.level()}, and no {move} lessens that, so the last plan stands"
            )
        high, low = int(loads.argmax()), int(loads.argmin())
        height, lines = self.value(loads[high]), self.value(loads[low])
        if at.objective == HEIGHT and (ties := (loads == loads[high]).sum()) > 1:
            return f"{ties} columns tie for highest at {height}, and no {move} lowers them all"
        if at.objective == HEIGHT:
            return f"no {move} lowers {self.column(high)} without raising another to {height} or more"
        if at.objective == LINES:
            return f"no {move} leaves every column longer than {lines}"
        stands = f"{self.column(high)} stands at {height} and {self.column(low)} at {lines}"
        gain = (
            "brings any two columns closer"
            if at.objective > HEIGHT_LINES
            else "lowers the highest or raises the lowest"
        )
        return f"{stands}, but no {move} {gain}"

    def _bars(self) -> str:
        return counted(self.at.columns - self.at.pool, "bar")

    def _plan(self) -> str:
        uncut = self.board.columns[0].count if self.at.pool else 0
        return f"{self._bars()} for {self.value(self.at.cost)}" + (
            f", with {counted(uncut, 'piece')} uncut" if uncut else ""
        )

    def _move(self) -> str:
        at = self.at
        source, target = self.column(at.source), self.column(at.target)
        if at.given >= at.tops:
            return f"moved {self.piece(at.taken)} from {target} to {source}"
        if at.taken >= at.tops:
            return f"moved {self.piece(at.given)} from {source} to {target}"
        given = " and ".join(self.piece(piece) for piece in (at.given, at.given_too) if piece != NONE)
        return f"swapped {given} in {source} for {self.piece(at.taken)} in {target}"

    def _effect(self) -> str:
        at, sizes = self.at, self.board.sizes
        a, b = self.board.columns[at.source].excess, self.board.columns[at.target].excess
        if at.move_gain and at.objective != LINES:
            return f"the {self.level_name} falls from {self.level(at.before)} to {self.level()}"
        if at.objective == OVERFLOW and max(a, b) > 0:
            return f"the overflow gathers in {self.column(at.source if a > b else at.target)}"
        if at.objective == OVERFLOW:
            return f"the spare room gathers in {self.column(at.source if a < b else at.target)}"
        if at.objective <= HEIGHT_LINES:
            return f"the shortest column is now {self.value(self.trial.loads().min())}"
        passed = sizes[at.given] + (0 if at.given_too == NONE else sizes[at.given_too]) - sizes[at.taken]
        return f"their gap narrows from {self.span(abs(a - b + 2 * passed))} to {self.span(abs(a - b))}"
