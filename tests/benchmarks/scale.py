"""How time and memory grow with the size of a job, and how soon one past a limit is refused.

    python -m tests.benchmarks.scale [stages | reading | limits] [--solver NAME]

stages   Reading, solving and each export, at a usual size and at ten times that. Time is CPU time.
         Memory is the peak that Python and NumPy allocate, taken in a second pass because tracing is slow.
reading  10,000 and 100,000 rows in each format, each in a new process, whose peak memory is given.
limits   `cutstock solve` on a file past each limit, under a cap of 2 GB, from its start to its exit.
"""

import argparse
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path
from random import Random
from time import perf_counter, process_time

import cutstock
from cutstock.formats.loading import Overrides, read_source
from cutstock.formats.toml.writer import instance_toml
from cutstock.render.reports import FORMATS, write_report
from cutstock.solvers.registry import DEFAULT
from tests.cli.harness import finish, spawn
from tests.formats.oversized import CAP, OVERSIZED, write_oversized
from tests.formats.workbooks import workbook

ROWS, PIECES = 1000, 100_000
HEADER = ("Label", "Length (mm)", "Quantity")
# ru_maxrss would count the parent's memory too.
READ = """
import re, sys, time, cutstock, cutstock.formats.loading, openpyxl
load, started = cutstock.load, time.process_time()
rows = len(load(sys.argv[1], stock=6000, kerf=0).pieces)
print(rows, time.process_time() - started)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def order(rows, pieces):
    random = Random(0)
    return [(f"P{row}", random.randrange(200, 2900), pieces // rows) for row in range(rows)]


def as_csv(rows):
    return "".join(f"{label},{length},{count}\n" for label, length, count in (HEADER, *rows)).encode()


def as_typed(rows):
    return "".join(f"{count} x {length} mm {label}\n" for label, length, count in rows).encode()


def as_toml(rows):
    pieces = [{"length": length, "quantity": count, "label": label} for label, length, count in rows]
    return instance_toml(cutstock.Instance(pieces, stock=[{"length": 6000}])).encode()


WRITERS = {"CSV": as_csv, "XLSX": lambda rows: workbook([HEADER, *rows]), "typed": as_typed, "TOML": as_toml}


def measure(work):
    started = process_time()
    result = work()
    seconds = process_time() - started
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, (seconds, peak / 1e6)


def job(file, rows, pieces, overrides, solver):
    file.write_bytes(as_csv(order(rows, pieces)))
    figures = {}
    instance, figures["read"] = measure(lambda: read_source(file, overrides).instance)
    # One iteration is counted work, where a time limit would only measure itself.
    plan, figures["solve"] = measure(lambda: cutstock.solve(instance, solver, iterations=1))
    for name in FORMATS:
        _, figures[name] = measure(lambda name=name: write_report(file, instance, plan, name))
    return figures


def print_growth(title, usual, large):
    print(f"\n{title:28}{'s':>8}{'s at 10x':>10}{'ratio':>7}{'MB':>9}{'MB at 10x':>11}{'ratio':>7}")
    for name, (seconds, memory) in usual.items():
        slower, larger = large[name]
        print(
            f"  {name:26}{seconds:8.3f}{slower:10.3f}{slower / max(seconds, 1e-6):7.1f}"
            f"{memory:9.1f}{larger:11.1f}{larger / memory:7.1f}"
        )


def stages(file, solver):
    bars, fabric = Overrides(stock=("6000",), kerf="3"), Overrides(columns="100", kerf="3")
    for title, overrides, size in (
        (f"{ROWS:,} rows on bars", bars, lambda n: (ROWS * n, ROWS * n)),
        (f"{ROWS:,} rows on a fabric", fabric, lambda n: (ROWS * n, ROWS * n)),
        (f"{PIECES:,} pieces on bars", bars, lambda n: (10, PIECES * n)),
    ):
        job(file, 50, 50, overrides, solver)  # imports and compiles
        print_growth(title, *(job(file, *size(n), overrides, solver) for n in (1, 10)))


def reading(file, solver):
    def read(write, rows):
        file.write_bytes(write(order(rows, 3 * rows)))
        runs = [subprocess.check_output([sys.executable, "-c", READ, file]).split() for _ in range(3)]
        assert {int(run[0]) for run in runs} == {rows}
        return min(float(run[1]) for run in runs), int(runs[0][2]) / 1000

    sizes = ({name: read(write, rows) for name, write in WRITERS.items()} for rows in (10_000, 100_000))
    print_growth("10,000 rows, best of 3", *sizes)


def limits(file, solver):
    print(f"\n{'past the limit':28}{'s':>8}{'exit':>6}  limit named")
    for name, (_, words) in OVERSIZED.items():
        arguments = write_oversized(name, file)
        started = perf_counter()
        code, _, err = finish(spawn("solve", *arguments, "--solver", solver, prelude=CAP))
        print(f"  {name:26}{perf_counter() - started:8.2f}{code:6}  {'yes' if words in err else 'NO'}")


def main():
    parts = {part.__name__: part for part in (stages, reading, limits)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", nargs="?", choices=parts, help="all by default")
    parser.add_argument("--solver", default=DEFAULT)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in [options.part] if options.part else parts:
            parts[name](Path(folder, "order"), options.solver)


if __name__ == "__main__":
    main()
