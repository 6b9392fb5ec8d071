"""A saved plan that is being sawn: its bars, what is cut from each, and the file that remembers it."""

import json
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from cutstock.api import solve
from cutstock.formats.draft import check_version, in_file
from cutstock.formats.files import read_bytes, write_atomic
from cutstock.formats.plan_json import PLAN_BYTES, read_json
from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.render.cuts import Batch, CutRow
from cutstock.render.reports import write_report
from cutstock.render.sheet import CuttingSheet
from cutstock.workshop.keeping import recut

VERSION = 1
SUFFIX = ".progress.json"


class Place(NamedTuple):
    """A piece, by the number of its bar and its own place there, counted from 0."""

    bar: int
    piece: int = 0


class Sawing:
    """Pieces are cut in their order, so a bar's progress is a count. Each change is written at once.

    The file lists the pieces themselves, so that it also fits a later plan that keeps this one.
    """

    def __init__(self, path: Path, plan: Plan) -> None:
        if not plan.patterns:
            raise InputError("the plan cuts nothing", "Solve the job again, with more stock.", str(path))
        self.path, self.progress_file = path, path.with_suffix(SUFFIX)
        self.cut: Counter[int] = Counter()
        self.spoiled: set[Place] = set()
        self._take_up(plan)

    def batch(self, bar: int) -> Batch:
        return self.batches[self.index_of(bar)]

    def index_of(self, bar: int) -> int:
        return max(0, bisect_right(self.batches, bar, key=lambda batch: batch.bars.start) - 1)

    def pieces(self, bar: int) -> int:
        return sum(cut.quantity for cut in self.batch(bar).pattern.pieces)

    def row_of(self, place: Place) -> tuple[CutRow, int]:
        """A piece's row, and the position where the piece ends."""
        left = place.piece
        for row in self.batch(place.bar).rows:
            if left < row.cut.quantity:
                break
            left -= row.cut.quantity
        return row, row.tips[left]

    def is_done(self, bar: int) -> bool:
        return self.cut[bar] >= self.pieces(bar)

    def neighbour(self, bar: int, by: int) -> int:
        """The bar that is so many on, or back. Numbers may jump in a plan that keeps another."""
        index = self.index_of(bar)
        rank = max(0, min(self.bar_count - 1, self._ranks[index] + bar - self.batch(bar).bars.start + by))
        index = bisect_right(self._ranks, rank) - 1
        return self.batches[index].bars[rank - self._ranks[index]]

    def next_open(self, after: int = 0) -> int | None:
        """The first bar after this one that has a piece to cut, or else the first of all."""
        runs = [batch.bars for batch in self.batches]
        for bars in [*(run[max(0, after + 1 - run.start) :] for run in runs), *runs]:
            if (bar := next((bar for bar in bars if not self.is_done(bar)), None)) is not None:
                return bar
        return None

    def find(self, text: str) -> Iterator[Place]:
        """On each bar, the first piece still to cut of each row that has all these words, or its last."""
        words, gauge = text.casefold().split(), self.sheet.gauge
        for _, bars, pattern, rows in self.batches:
            spans, first = [], 0
            for cut, size, *_ in rows:
                said = f"{cut.label or ''} {cut.customer or ''} {pattern.material or ''}".casefold()
                if all(word in said or word in gauge.show_piece(size).split() for word in words):
                    spans.append((first, first + cut.quantity - 1))
                first += cut.quantity
            for bar in bars if spans else ():
                yield from (Place(bar, min(last, max(first, self.cut[bar]))) for first, last in spans)

    def tick(self, bar: int, count: int) -> None:
        """Say that the first `count` pieces of a bar are cut. Raises InputError if that can't be stored."""
        self._load()  # another terminal may be on the same plan
        self._set(bar, count)
        self._store()

    def start_over(self) -> None:
        self.cut, self.spoiled, self.done = Counter(), set(), 0
        self._store()

    def spoil(self, place: Place) -> Plan:
        """Plan one more of a piece, and write that plan over this one. Raises InputError."""
        self._load()
        if read_json(self.path).get("id", self.plan.id) != self.plan.id:
            raise InputError(
                "the plan's file has changed meanwhile", "Quit, and open it again.", str(self.path)
            )
        plan = recut(
            self.plan,
            place.bar,
            place.piece + 1,
            solve,
            [file for row in self.sheet.instance.stock if row.rack and (file := self._beside(row.rack))],
            [bar for bar in self.cut if self.is_done(bar)],
        )
        if sum(piece.quantity for piece in plan.uncut) > sum(piece.quantity for piece in self.plan.uncut):
            remedy = "Nothing was changed. Solve the job again with more stock, and keep this plan."
            raise InputError("no remnant and no stock is left for another such piece", remedy)
        assert plan.instance
        write_atomic(f"{self.path}.bak", read_bytes(self.path, PLAN_BYTES))
        write_report(self.path, plan.instance, plan, "json")
        self._set(place.bar, max(self.cut[place.bar], place.piece + 1))
        self.spoiled.add(place)
        self._store()
        return plan

    def follow(self, plan: Plan) -> Place:
        """Go on with the plan that `spoil` gave. Returns where the new piece is cut."""
        old = [(batch.bars, sum(cut.quantity for cut in batch.pattern.pieces)) for batch in self.batches]
        self._take_up(plan)
        for batch in self.batches:
            bar = batch.bars.start
            bars, count = old[bisect_right(old, bar, key=lambda run: run[0].start) - 1]
            if bar not in bars or count < self.pieces(bar):
                break
        return Place(bar, self.pieces(bar) - 1)

    def _take_up(self, plan: Plan) -> None:
        assert plan.instance
        self.plan, self.sheet = plan, CuttingSheet(plan.instance, plan)
        self.batches = list(self.sheet.gauge.batches(plan))
        *self._ranks, self.bar_count = accumulate((len(batch.bars) for batch in self.batches), initial=0)
        self._first_id = (*plan.kept_from, plan.id)[0]
        self.cut, self.spoiled, self.done = Counter(), set(), 0
        self._stored: bytes | None = None
        self._load()

    def _set(self, bar: int, count: int) -> None:
        self.done -= self.is_done(bar)
        self.cut[bar] = count
        self.done += self.is_done(bar)

    def _beside(self, rack: str) -> Path | None:
        """A stock file, as seen from the plan's folder."""
        return file if (file := self.path.parent / rack).is_file() else None

    def _load(self) -> None:
        """The ticks in this plan's file. Without one, those of a plan in its folder that it keeps."""
        if self.progress_file.exists():
            self._read(self.progress_file)
        elif self.plan.kept_from and self._stored is None:
            for file in sorted(self.path.parent.glob(f"*{SUFFIX}"), key=lambda file: file.stat().st_mtime):
                with suppress(InputError):
                    self._read(file)

    def _read(self, file: Path) -> None:
        if (content := read_bytes(file)) == self._stored:
            return
        try:
            data = json.loads(content)
            check_version(data["version"], VERSION)
            if data["plan"] == self._first_id:
                counts = {int(bar): self._count(int(bar), cuts) for bar, cuts in data["bars"].items()}
                self.spoiled = {Place(int(bar), int(piece) - 1) for bar, piece in data["spoiled"]}
                self.cut = +Counter(counts)
                self.done = sum(map(self.is_done, self.cut))
        except InputError as error:
            raise in_file(error, str(file)) from None
        except (ValueError, TypeError, KeyError, AttributeError, ZeroDivisionError, RecursionError):
            raise InputError("the ticks are damaged", "Delete this file to start again.", str(file)) from None
        self._stored = content

    def _count(self, bar: int, cuts: list[tuple[str, str | None, int]]) -> int:
        """How many of a bar's first pieces are among those that were cut from it."""
        made, count = Counter[tuple[Fraction, str | None]](), 0
        for length, label, quantity in cuts:
            made[Fraction(length), label] += max(0, int(quantity))
        for cut in self.batch(bar).pattern.pieces if bar in self.batch(bar).bars else ():
            count += (found := min(cut.quantity, made[cut.length, cut.label]))
            made[cut.length, cut.label] -= found
            if found < cut.quantity:
                break
        return count

    def _store(self) -> None:
        bars: dict[int, list[tuple[str, str | None, int]]] = {}
        for bar, left in sorted(self.cut.items()):
            for cut in self.batch(bar).pattern.pieces:
                if left > 0:
                    bars.setdefault(bar, []).append((str(cut.length), cut.label, min(left, cut.quantity)))
                left -= cut.quantity
        spoiled = [(bar, piece + 1) for bar, piece in sorted(self.spoiled)]
        data = {"version": VERSION, "plan": self._first_id, "bars": bars, "spoiled": spoiled}
        content = f"{json.dumps(data)}\n".encode()
        write_atomic(self.progress_file, content)
        self._stored = content
