import os
import sys
from pathlib import Path

import pytest

from tests.cli.harness import finish, spawn
from tests.experiments import toys
from tests.experiments.studies import (
    KNOWN,
    STUDY,
    closed_port,
    compare,
    dask_cluster,
    stored,
    timeless,
    until,
)


def test_a_cluster_that_loses_a_worker_records_every_run_once(site, tmp_path):
    pytest.importorskip("distributed")
    study, env = ("--solvers", "gate", "--vary", "spread=2,3", "--seeds", 100, *KNOWN), toys.environment(site)
    compare(*study, "--results", "here.jsonl")
    (gate := Path(os.environ["GATE"])).touch()
    with dask_cluster(tmp_path / "cluster", 2, env) as (address, (scheduler, *workers)):

        def held(results):
            """A study on the cluster, and the worker that its seed 5 holds up."""
            gate.write_text("")
            process = spawn(*STUDY, *study, "--scheduler", address, "--results", results, env=env)
            until(lambda: gate.read_text() or process.poll() is not None)
            return process, next(worker for worker in workers if str(worker.pid) in gate.read_text().split())

        process, worker = held("there.jsonl")
        worker.kill()
        worker.wait()
        gate.unlink()
        code, _, err = finish(process)
        assert (code, "Traceback" in err) == (0, False), err
        assert timeless(stored("there.jsonl")) == timeless(stored("here.jsonl"))
        assert len(stored("there.jsonl")) == 200

        process, _ = held("lost.jsonl")
        scheduler.kill()
        code, _, err = finish(process)
        assert (code, "scheduler was lost" in err, "Traceback" in err) == (1, True, False), err
        assert "failed" not in {run["status"] for run in stored("lost.jsonl")}


def test_no_scheduler_is_said_with_the_remedy():
    pytest.importorskip("distributed")
    with closed_port() as address:
        code, _, err = compare("--solvers", "scatter", "--scheduler", address)
    assert (code, address in err, "`dask scheduler`" in err) == (2, True, True)


def test_no_dask_is_said_with_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with closed_port() as address:
        code, _, err = compare("--solvers", "scatter", "--scheduler", address)
    assert (code, 'pip install ".[cluster]"' in err) == (2, True)
