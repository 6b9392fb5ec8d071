"""Time and memory of reading, solving, drawing and each export, at a usual size and at ten times that.

    python -m tests.benchmarks.scale [--rows 1000] [--pieces 100000] [--solver NAME]

"rows" orders have many different pieces, and "pieces" orders many of each of ten lengths. Time is CPU time.
Memory is the peak that Python and NumPy allocate, taken in a second pass because tracing is slow.
"""

import argparse
import tempfile
import tracemalloc
from pathlib import Path
from random import Random
from time import process_time

import cutstock
from cutstock.formats.loading import Overrides, read_source
from cutstock.render.drawing import plan_rows
from cutstock.render.reports import FORMATS, write_report
from cutstock.solvers.registry import DEFAULT


def write_order(path, rows, pieces):
    random = Random(0)
    lines = (f"part {row},{random.randrange(200, 2900)},{pieces // rows}\n" for row in range(rows))
    path.write_text("Label,Length (mm),Quantity\n" + "".join(lines))


def measure(work):
    started = process_time()
    result = work()
    seconds = process_time() - started
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, (seconds, peak / 1e6)


def stages(folder, rows, pieces, overrides, solver):
    write_order(folder / "order.csv", rows, pieces)
    figures = {}
    instance, figures["read"] = measure(lambda: read_source(folder / "order.csv", overrides).instance)
    # One iteration is counted work, where a time limit would only measure itself.
    plan, figures["solve"] = measure(lambda: cutstock.solve(instance, solver, iterations=1))
    _, figures["draw"] = measure(lambda: plan_rows(instance, plan, 79))
    for name in FORMATS:
        _, figures[name] = measure(lambda name=name: write_report(folder / "plan", instance, plan, name))
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1000)
    parser.add_argument("--pieces", type=int, default=100_000)
    parser.add_argument("--solver", default=DEFAULT)
    options = parser.parse_args()
    bars, fabric = Overrides(stock=("6000",), kerf="3"), Overrides(columns="100", kerf="3")
    cases = (
        (f"{options.rows:,} rows on bars", bars, lambda n: (options.rows * n, options.rows * n)),
        (f"{options.rows:,} rows on a fabric", fabric, lambda n: (options.rows * n, options.rows * n)),
        (f"{options.pieces:,} pieces on bars", bars, lambda n: (10, options.pieces * n)),
    )
    with tempfile.TemporaryDirectory() as name:
        for title, overrides, size in cases:
            stages(Path(name), 50, 50, overrides, options.solver)  # imports and compiles
            usual, large = (stages(Path(name), *size(n), overrides, options.solver) for n in (1, 10))
            print(f"\n{title:28}{'s':>8}{'s at 10x':>10}{'ratio':>7}{'MB':>9}{'MB at 10x':>11}{'ratio':>7}")
            for stage, (seconds, memory) in usual.items():
                slower, larger = large[stage]
                print(
                    f"  {stage:26}{seconds:8.3f}{slower:10.3f}{slower / max(seconds, 1e-6):7.1f}"
                    f"{memory:9.1f}{larger:11.1f}{larger / memory:7.1f}"
                )


if __name__ == "__main__":
    main()
