"""Running a study, and reading what it left."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import asdict

from cutstock.experiments.measuring import failed
from tests.cli.harness import command

STUDY = ("compare", "order.toml", "--iterations", 3, "--format", "json")
KNOWN = ("--optima", "../optima.csv")  # spares a new process the loading of `auto`


def compare(*arguments):
    code, out, err = command(*STUDY, *arguments)
    return code, json.loads(out) if out else None, err


def stored(path="runs.jsonl"):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def timeless(rows):
    """Rows or runs in a fixed order, without what depends on the clock."""
    kept = [{k: v for k, v in row.items() if not k.startswith("seconds") and k != "curve"} for row in rows]
    for row in kept:
        row["improvements"] = [(count, best) for count, _, best in row.get("improvements") or ()]
    return sorted(kept, key=json.dumps)


def until(condition):
    deadline = time.monotonic() + 240
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@contextmanager
def closed_port():
    """An address on the loopback interface that is ours, and where nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{reserved.getsockname()[1]}"


@contextmanager
def dask_cluster(folder, workers, env=None):
    """A scheduler's address, and its process followed by the workers'. All listen on the loopback only."""
    folder.mkdir()
    processes, card = [], folder / "scheduler.json"

    def start(*arguments, **settings):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        line = [sys.executable, "-m", "dask", *arguments, *local]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(line, cwd=folder, env=os.environ | (env or {}) | settings, **quiet))

    def address():
        assert processes[0].poll() is None
        try:
            return json.loads(card.read_text())["address"]
        except (OSError, ValueError):
            return None

    try:
        # By default the scheduler knocks for 30 s at a dead worker that held a result.
        impatient = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"}
        start("scheduler", "--port", "0", "--scheduler-file", str(card), **impatient)
        found = until(address)
        for _ in range(workers):
            start("worker", found, "--nthreads", "1", "--no-nanny", "--local-directory", str(folder))
        yield found, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def run_line(instance, solver, seed, improvements):
    """A stored run of 1,000 evaluations under a bound of 100. With no (evaluations, best), it failed."""
    points = [[count, count / 1e4, best] for count, best in improvements]
    options = {"solver": solver, "code": None, "parameters": {}, "time_limit": None, "evaluations": 1000}
    run = {
        "format": "cutstock-run",
        "version": 1,
        "cutstock": "1.0.0",
        "instance": instance,
        "hash": instance,
    }
    run |= {"options": options, **asdict(failed(seed, "It broke."))}
    if points:
        figures = {"objective": points[-1][2], "waste": 0, "bound": 100, "seconds": 0.1, "evaluations": 1000}
        run |= {"status": "feasible", "failure": None, **figures, "improvements": points}
    return json.dumps(run) + "\n"
