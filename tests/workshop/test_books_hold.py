"""Whatever a shop does at random, the rack always equals its journal, and the bars in the building."""

import csv
import os
import random
import signal
import sys
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest

from cutstock import InputError, load
from cutstock.workshop.booking import book
from cutstock.workshop.rack import read_books
from cutstock.workshop.undoing import undo
from tests.cli.harness import command, first_fit, with_solver
from tests.render import plans
from tests.workshop.shop import FROM_RACK, RACK, files, journal, on_hand, write_list

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]
DONE, REFUSED, KILLED = 0, 2, -9


def start(work, killed_at=None, room=None):
    """Do `work` in a process that dies at its nth call on a file, or whose files hold `room` bytes."""
    if process := os.fork():
        return process
    calls, code = 0, 1

    def tally(event, _):
        nonlocal calls
        calls += event in ("open", "os.rename", "os.remove", "os.chmod")
        if calls == killed_at and event != "os.kill":
            os.kill(os.getpid(), signal.SIGKILL)

    try:
        if room is not None:
            import resource

            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        sys.addaudithook(tally)
        work()
        code = DONE
    except InputError:
        code = REFUSED
    finally:
        os._exit(code)


def end(process):
    return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])


def journal_sum():
    held = Counter()
    for entry in journal():
        for sign, key in ((1, "added"), (-1, "removed")):
            for row in entry.get(key, ()):
                held[Fraction(row["length"])] += sign * row["quantity"]
    return held


def plan_for(order, min_offcut=50):
    instance = load(order, stock="6m", stock_file="rack.csv", kerf=0, min_offcut=min_offcut)
    # First-fit would take the unlimited bars, so it is offered them last.
    instance = instance.replace(stock=sorted(instance.stock, key=lambda s: (not s.offcut, not s.owned)))
    return plans.first_fit(instance)


def planned(name, rng):
    """A plan from the rack as it is, and what booking it must do to the rack."""
    order = write_list(name, *((rng.randint(1, 2), rng.randrange(600, 4000, 100)) for _ in range(2)))
    plan, change = plan_for(order, min_offcut=500), Counter()
    for pattern in plan.patterns:
        change[pattern.length] -= pattern.count * pattern.owned
        change[pattern.remnant] += pattern.count * (pattern.remnant >= 500)
    return plan, change


@pytest.mark.parametrize("seed", range(2))
def test_the_rack_always_equals_its_journal(seed):
    rng, endings = random.Random(seed), Counter()
    Path("rack.csv").write_text(RACK)
    outside = on_hand()
    plan, change = planned("first", rng)
    book(plan, "rack.csv")
    changes, booked = {"first": change}, {"first"}
    for step in range(25):
        works = {}
        for name in (f"job{step}{letter}" for letter in rng.choice(["a", "a", "abc"])):
            if rng.random() < 0.3 and booked - works.keys():
                name = rng.choice(sorted(booked - works.keys()))
                works[name] = lambda name=name: undo([name], "rack.csv")
            else:
                plan, changes[name] = planned(name, rng)
                works[name] = lambda plan=plan: book(plan, "rack.csv")
        mishap = rng.choice([{}, {"killed_at": rng.randint(1, 22)}, {"room": rng.choice([0, 100, 2000])}])
        before = files()
        codes = dict(zip(works, map(end, [start(work, **mishap) for work in works.values()]), strict=True))
        endings.update(codes.values())
        if set(codes.values()) == {REFUSED}:
            assert files() == before
        now = set(read_books("rack.csv").bookings)
        for name, code in codes.items():
            assert code == KILLED or ((name in now) != (name in booked)) == (code == DONE)
        booked, expected = now, Counter(outside)
        for name in booked:
            expected.update(changes[name])
        assert on_hand() == journal_sum() == expected
        if rng.random() < 0.1:
            text = Path("rack.csv").read_text(encoding="utf-8-sig")
            Path("rack.csv").write_text(f"{text}4321,1,,oak,yes\n")
            outside[4321] += 1
            endings["edit"] += 1
            read_books("rack.csv")
        assert sum(entry["kind"] == "stocktake" for entry in journal()) == 1 + endings["edit"]
        assert not list(Path().glob(".*"))
    assert endings.keys() - {"edit"} == {DONE, REFUSED, KILLED}


def test_a_kill_at_any_moment_leaves_all_of_a_booking_or_none():
    Path("rack.csv").write_text(RACK)
    rng = random.Random(0)
    book(planned("first", rng)[0], "rack.csv")
    plan, states = planned("second", rng)[0], []
    before = files()
    for moment in range(1, 200):
        for name, content in before.items():
            Path(name).write_bytes(content)
        code = end(start(lambda: book(plan, "rack.csv"), killed_at=moment))
        read_books("rack.csv")
        states.append((files()["rack.csv"], files()["rack.csv.bak"], len(journal())))
        if code == DONE:
            break
    assert set(states) == {
        (before["rack.csv"], before["rack.csv.bak"], 2),
        (states[-1][0], before["rack.csv"], 3),
    }
    assert code == DONE and states.count(states[-1]) > 2


class Building:
    """A shop that counts its bars by hand, beside the rack's books."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        Path("rack.csv").write_text(RACK.replace(",20,", ",1,"))
        self.bars = on_hand()
        self.jobs = {}
        self.columns = []
        self.seen = Counter()

    def edit(self, change=lambda rows: None, old_rows=None):
        """Save the table as a spreadsheet would, with any separator and line ends."""
        rows = read_rows() if old_rows is None else old_rows
        change(rows)
        with Path("rack.csv").open("w", newline="", encoding="utf-8") as file:
            ending = self.rng.choice(["\n", "\r\n"])
            csv.writer(file, delimiter=self.rng.choice(",;"), lineterminator=ending).writerows(rows)

    def deliver(self, count, old_rows=None):
        cells = {"length (mm)": 6000, "quantity": count, "material": "oak", "offcut": "no"}
        self.edit(lambda rows: rows.append([cells.get(name, "") for name in rows[0]]), old_rows)
        self.bars[6000] += count

    def add_column(self):
        name = ["Grade", "Profile", "Size", "Qty ordered", "Colour", "Width"][len(self.columns)]
        self.columns.append(name)
        self.edit(lambda rows: [row.append("40x40" if number else name) for number, row in enumerate(rows)])

    def cut(self, name, plan, delivered=0, job=None):
        """Book a plan, and saw its bars. Bought bars that were never entered go straight to the saw."""
        book(plan, "rack.csv", job)
        change = Counter()
        bought = 0
        for pattern in plan.patterns:
            if pattern.owned:
                change[pattern.length] -= pattern.count
            else:
                bought += pattern.count
            if pattern.remnant >= 50:
                change[pattern.remnant] += pattern.count
        change[6000] -= min(bought, delivered)
        self.seen["delivery"] += min(bought, delivered)
        self.bars.update(change)
        self.jobs[name] = change

    def cancel(self, name):
        with suppress(InputError):  # A later job may have used its offcuts.
            undo([name], "rack.csv")
            self.bars.subtract(self.jobs.pop(name))
            self.seen["undo"] += 1

    def work(self, name):
        rng = self.rng
        order = write_list(
            name, (rng.randint(1, 3), rng.randrange(3100, 5000, 100)), (1, rng.randrange(600, 2000))
        )
        plan = plan_for(order)
        takes_nothing = not any(pattern.owned for pattern in plan.patterns)
        if takes_nothing and self.jobs and rng.random() < 0.5:
            self.cancel(rng.choice(sorted(self.jobs)))
        delivered = rng.choice([0, 0, 1, 3])
        if delivered:
            self.deliver(delivered)
        open_copy = read_rows()
        self.cut(name, plan, delivered)
        match rng.choice(["stale", "repeat", "undo", "column", "nothing"]):
            case "stale":
                self.save_stale_copy(name, plan, open_copy, delivered)
            case "repeat":
                again = plan_for(order)
                with pytest.raises(InputError, match="booked already"):
                    book(again, "rack.csv")
                self.cut(f"{name} again", again, job=f"{name} again")
                self.seen["repeat"] += 1
            case "undo":
                self.cancel(rng.choice(sorted(self.jobs)))
            case "column" if len(self.columns) < 6:
                self.add_column()

    def save_stale_copy(self, name, plan, rows, delivered):
        """The job is then either cancelled, or booked again."""
        change = self.jobs.pop(name)
        self.bars.subtract(change)
        if min(change.values()) < 0 and self.rng.random() < 0.5:
            self.deliver(1, rows)
            delivered = None
        else:
            self.edit(old_rows=rows)
        with pytest.raises(InputError, match="no longer counts"):
            undo([name], "rack.csv")
        if delivered is not None:
            self.cut(name, plan, delivered)
        self.seen["stale"] += 1


def read_rows():
    lines = Path("rack.csv").read_text(encoding="utf-8-sig").splitlines()
    return list(csv.reader(lines, delimiter=";" if ";" in lines[0] else ","))


@pytest.mark.parametrize("seed", range(4))
def test_the_rack_always_equals_a_count_of_the_bars_in_the_building(seed):
    building = Building(seed)
    for step in range(25):
        building.work(f"job{step}")
        header, *rows = read_rows()
        listed = Counter()
        for row in (dict(zip(header, row, strict=True)) for row in rows):
            assert row["material"] == "oak"
            listed[int(row["length (mm)"])] += int(row["quantity"])
        assert listed == building.bars
        assert set(building.columns) <= set(header)
        if building.rng.random() < 0.5:
            assert read_books("rack.csv").bookings.keys() == building.jobs.keys()
            assert journal_sum() == building.bars
    assert building.columns and set(+building.seen) == {"delivery", "undo", "repeat", "stale"}


def test_commands_that_race_never_cut_one_offcut(monkeypatch):
    def solve(name):
        one_step = (*FROM_RACK[2:], "--leftover", "rack.csv", "--solver", "test", "-o", f"{name}.json")
        assert command("solve", write_list(name, (1, 2100)), *one_step).code in (0, 3)

    monkeypatch.setattr("cutstock.solvers.registry.BUILT_IN", with_solver(first_fit))
    Path("rack.csv").write_text("length (mm),quantity,material,offcut\n2150,3,oak,yes\n100,1,oak,yes\n")
    solve("first")
    assert [end(process) for process in [start(lambda n=n: solve(n)) for n in "abcd"]] == [DONE] * 4
    cut = {name for name in "abcd" if '"status": "short"' not in Path(f"{name}.json").read_text()}
    assert len(cut) == 2 and set(read_books("rack.csv").bookings) == {"first", *cut}
    assert on_hand() == journal_sum() == Counter({100: 1})
