"""A saved plan that is being sawn: its bars, what is cut from each, and the file that remembers it."""

import json
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate, chain
from pathlib import Path
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct
from msgspec.structs import asdict

from cutstock.formats.draft import in_file
from cutstock.formats.files import read_bytes, write_atomic
from cutstock.formats.plan_json import PLAN_BYTES, read_json
from cutstock.formats.stored_json import StoredJson
from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.render.cuts import Batch, CutRow
from cutstock.render.reports import write_report
from cutstock.render.sheet import CuttingSheet
from cutstock.workshop.keeping import recut

SUFFIX = ".progress.json"
PROGRESS = StoredJson("the file of ticks", 1, "Delete this file to start again.")


class _StoredCut(NamedTuple):
    """Equal pieces that are cut from a bar. The length is written as a fraction."""

    length: Annotated[str, Meta(pattern=r"^\d{1,99}(/[1-9]\d{0,99})?$")]
    label: str | None
    quantity: int


class _StoredProgress(Struct):
    """This is the content of the progress file. `spoiled` counts pieces from 1.

    A plan that is made with `--keep` continues an earlier one. `plan` is the ID of the first in that chain.
    """

    plan: str
    bars: dict[int, list[_StoredCut]]
    spoiled: list[tuple[int, int]]


class Place(NamedTuple):
    """A place names a piece by its bar's number, counted from 1, and its index on that bar, from 0."""

    bar: int
    piece: int = 0


class Sawing:
    """Pieces are cut in their order, so a bar's progress is a count. Each change is written at once.

    The file lists the pieces themselves, so that it also fits a later plan that keeps this one.
    """

    def __init__(self, path: Path, plan: Plan) -> None:
        if not plan.patterns:
            raise InputError("the plan cuts nothing", "Solve the job again, with more stock.", str(path))
        self.path = path
        self.progress_file = path.with_suffix(SUFFIX)
        self.cut: Counter[int] = Counter()  # for each bar, the number of its pieces that are cut
        self.spoiled: set[Place] = set()
        self.done = 0  # the number of finished bars
        self._use_plan(plan)

    @property
    def last_bar(self) -> int:
        return self.batches[-1].bars[-1]

    def batch(self, bar: int) -> Batch:
        return self.batches[self.index_of(bar)]

    def index_of(self, bar: int) -> int:
        return max(0, bisect_right(self.batches, bar, key=lambda batch: batch.bars.start) - 1)

    def pieces(self, bar: int) -> int:
        return self.batch(bar).pieces_per_bar

    def row_of(self, place: Place) -> tuple[CutRow, int]:
        """Return a piece's row, and the position where the piece ends."""
        left = place.piece
        for row in self.batch(place.bar).rows:
            if left < row.cut.quantity:
                break
            left -= row.cut.quantity
        return row, row.tips[left]

    def is_done(self, bar: int) -> bool:
        return self.cut[bar] >= self.pieces(bar)

    def neighbour(self, bar: int, by: int) -> int:
        """Return the bar that is so many on, or back. Numbers may jump in a plan that keeps another."""
        index = self.index_of(bar)
        bars_before = self._bars_before[index] + bar - self.batches[index].bars.start
        wanted = max(0, min(self.bar_count - 1, bars_before + by))
        wanted_index = bisect_right(self._bars_before, wanted) - 1
        return self.batches[wanted_index].bars[wanted - self._bars_before[wanted_index]]

    def next_open(self, after: int = 0) -> int | None:
        """Return the first bar after this one that has a piece to cut, or else the first such bar of all."""
        later_bars = (range(max(after + 1, batch.bars.start), batch.bars.stop) for batch in self.batches)
        all_bars = (batch.bars for batch in self.batches)
        for bars in chain(later_bars, all_bars):
            for bar in bars:
                if not self.is_done(bar):
                    return bar
        return None

    def find(self, text: str) -> Iterator[Place]:
        """For each row with all these words, yield on each bar its next piece to cut, or else its last."""
        words = text.casefold().split()
        for batch in self.batches:
            matches = self._matching_rows(batch, words)
            if not matches:
                continue
            for bar in batch.bars:
                for pieces in matches:
                    next_to_cut = max(pieces.start, self.cut[bar])
                    yield Place(bar, min(next_to_cut, pieces[-1]))

    def _matching_rows(self, batch: Batch, words: list[str]) -> list[range]:
        """Return the places of the pieces of each row that has all these words."""
        matches = []
        first = 0
        for row in batch.rows:
            names = (
                f"{row.cut.label or ''} {row.cut.customer or ''} {batch.pattern.material or ''}".casefold()
            )
            length_words = self.sheet.positions.show_piece(row.size).split()
            if all(word in names or word in length_words for word in words):
                matches.append(range(first, first + row.cut.quantity))
            first += row.cut.quantity
        return matches

    def tick(self, bar: int, count: int) -> None:
        """Say that the first `count` pieces of a bar are cut. Raises InputError if that can't be stored."""
        self._load()  # Another terminal may be on the same plan.
        self._set_cut_count(bar, count)
        self._store()

    def start_over(self) -> None:
        self._clear()
        self._store()

    def spoil(self, place: Place) -> Plan:
        """Plan a replacement for a spoiled piece, and write that plan over this one. Raises InputError."""
        self._load()
        if read_json(self.path).get("id", self.plan.id) != self.plan.id:
            raise InputError(
                "the plan's file has changed meanwhile", "Quit, and open it again.", str(self.path)
            )
        finished_bars = [bar for bar in self.cut if self.is_done(bar)]
        plan = recut(self.plan, place.bar, place.piece + 1, finished_bars)
        if sum(piece.quantity for piece in plan.uncut) > sum(piece.quantity for piece in self.plan.uncut):
            remedy = "Nothing was changed. Solve the job again with more stock, and keep this plan."
            raise InputError("no remnant or stock is left to cut this piece again", remedy)
        assert plan.instance
        write_atomic(f"{self.path}.bak", read_bytes(self.path, PLAN_BYTES))
        write_report(self.path, plan.instance, plan, "json")
        self._set_cut_count(place.bar, max(self.cut[place.bar], place.piece + 1))
        self.spoiled.add(place)
        self._store()
        return plan

    def follow(self, plan: Plan) -> Place:
        """Go on with the plan that `spoil` gave. Returns where the new piece is cut."""
        old_batches = self.batches
        self._use_plan(plan)
        # The new piece is the last on the first bar that is new, or that has more pieces than it had.
        for batch in self.batches:
            bar = batch.bars.start
            old = old_batches[bisect_right(old_batches, bar, key=lambda batch: batch.bars.start) - 1]
            if bar not in old.bars or old.pieces_per_bar < batch.pieces_per_bar:
                break
        return Place(bar, self.pieces(bar) - 1)

    def _use_plan(self, plan: Plan) -> None:
        assert plan.instance
        self.plan = plan
        self.sheet = CuttingSheet(plan.instance, plan)
        self.batches = list(self.sheet.positions.batches(plan))
        bar_counts = [len(batch.bars) for batch in self.batches]
        self._bars_before = list(accumulate(bar_counts[:-1], initial=0))  # for each batch
        self.bar_count = sum(bar_counts)
        self._first_id = plan.kept_from[0] if plan.kept_from else plan.id
        self._last_content: bytes | None = None
        self._clear()
        self._load()

    def _clear(self) -> None:
        self.cut = Counter()
        self.spoiled = set()
        self.done = 0

    def _set_cut_count(self, bar: int, count: int) -> None:
        if self.is_done(bar):
            self.done -= 1
        self.cut[bar] = count
        if self.is_done(bar):
            self.done += 1

    def _load(self) -> None:
        """Read this plan's progress file. Without one, look beside it for that of a plan that it keeps."""
        if self.progress_file.exists():
            self._read(self.progress_file)
        elif self.plan.kept_from and self._last_content is None:
            for file in sorted(self.path.parent.glob(f"*{SUFFIX}"), key=lambda file: file.stat().st_mtime):
                with suppress(InputError):
                    self._read(file)

    def _read(self, file: Path) -> None:
        content = read_bytes(file)
        if content == self._last_content:
            return
        try:
            stored = PROGRESS.read(content, _StoredProgress)
        except InputError as error:
            raise in_file(error, str(file)) from None
        self._last_content = content
        if stored.plan != self._first_id:
            return
        self._clear()
        self.spoiled = {Place(bar, piece - 1) for bar, piece in stored.spoiled}
        for bar, cuts in stored.bars.items():
            if count := self._count_cut_pieces(bar, cuts):
                self._set_cut_count(bar, count)

    def _count_cut_pieces(self, bar: int, cuts: list[_StoredCut]) -> int:
        """Count how many of a bar's first pieces are among those that were cut from it."""
        batch = self.batch(bar)
        if bar not in batch.bars:
            return 0
        made: Counter[tuple[Fraction, str | None]] = Counter()
        for stored in cuts:
            made[Fraction(stored.length), stored.label] += max(0, stored.quantity)
        count = 0
        for cut in batch.pattern.pieces:
            found = min(cut.quantity, made[cut.length, cut.label])
            made[cut.length, cut.label] -= found
            count += found
            if found < cut.quantity:
                break
        return count

    def _store(self) -> None:
        progress = _StoredProgress(
            plan=self._first_id,
            bars={bar: self._first_cuts(bar, count) for bar, count in sorted(self.cut.items()) if count > 0},
            spoiled=[(place.bar, place.piece + 1) for place in sorted(self.spoiled)],
        )
        line = json.dumps({"version": PROGRESS.version, **asdict(progress)})
        content = f"{line}\n".encode()
        write_atomic(self.progress_file, content)
        self._last_content = content

    def _first_cuts(self, bar: int, count: int) -> list[_StoredCut]:
        """List the first `count` pieces of a bar."""
        cuts = []
        for cut in self.batch(bar).pattern.pieces:
            if count <= 0:
                break
            cuts.append(_StoredCut(str(cut.length), cut.label, min(count, cut.quantity)))
            count -= cut.quantity
        return cuts
