"""How soon the `cutstock` command answers, and how soon Ctrl+C ends it.

    python -m tests.benchmarks.startup [--cold]

With --cold it also interrupts a first run at several moments of its compiling, in an empty cache.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from cutstock.solvers.registry import BUILT_IN
from tests.cli.harness import command, finish, spawn


def cost(process_of):
    """The median wall seconds, CPU seconds and peak megabytes of five runs, after one to compile."""
    runs = []
    for _ in range(6):
        started = time.perf_counter()
        _, status, usage = os.wait4(process_of(stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0)
        assert status == 0
        runs.append((time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000))
    return [median(column) for column in zip(*runs[1:], strict=True)]


def interrupt(process):
    pressed = time.perf_counter()
    process.send_signal(signal.SIGINT)
    code, out, _ = finish(process)
    plan = f"a plan ({json.loads(out)['stop']})" if out else "no plan"
    return f"{time.perf_counter() - pressed:.2f} s, exit {code}, {plan}"


def interrupt_each_solver(folder):
    order = folder / "order.toml"
    command(
        "generate", "--stock", 100_000, "--pieces", 3000, "--lengths", 2000, "--shortest", 20_000, "-o", order
    )
    for solver in BUILT_IN:
        arguments = ("solve", order, "--solver", solver.name, "--format", "json")
        finish(spawn(*arguments, "--iterations", 0))
        process = spawn(*arguments, "--time-limit", 0, "--events", folder / "events")
        while process.poll() is None and not list(folder.glob(".events*")):
            time.sleep(0.01)
        time.sleep(1.5)
        result = interrupt(process) if process.poll() is None else "it had ended"
        print(f"Ctrl+C in {solver.name}: {result}")


def main():
    bare = cost(lambda **streams: subprocess.Popen([sys.executable, "-c", "import numba"], **streams))
    print(f"{'':42}{'wall s':>8}{'CPU s':>8}{'MB':>6}{'CPU / import numba':>20}")
    for line in ("--help", "solve seven-customers", "solve seven-customers --solver ils", "solve workshop"):
        wall, cpu, memory = cost(lambda line=line, **streams: spawn(*line.split(), **streams))
        print(f"{line:42}{wall:8.2f}{cpu:8.2f}{memory:6.0f}{cpu / bare[1]:20.1f}")
    with tempfile.TemporaryDirectory() as folder:
        interrupt_each_solver(Path(folder))
    for seconds in (0.1, 0.3, 1, 2, 4) if "--cold" in sys.argv else ():
        with tempfile.TemporaryDirectory() as folder:
            process = spawn(
                "solve", "rugged", "--solver", "ils", "--format", "json", env={"CUTSTOCK_CACHE": folder}
            )
            time.sleep(seconds)
            print(f"Ctrl+C {seconds} s into a first run: {interrupt(process)}")


if __name__ == "__main__":
    main()
