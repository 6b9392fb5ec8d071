"""A seed gives one trajectory, whether the kernels run compiled, uncompiled, or change over on the way."""

import itertools
import time

import pytest

import cutstock
from cutstock.running.options import Options
from cutstock.running.run import Run
from cutstock.solvers.jit import kernels
from cutstock.solvers.registry import BUILT_IN

LENGTHS = (43, 41, 37, 34, 31, 29, 26, 23, 22, 19, 17)
PIECES = [{"length": length, "quantity": 1 + length % 2} for length in LENGTHS]
STOCK = [{"length": 100, "cost": 10}, {"length": 70, "cost": 8, "quantity": 2}, {"length": 45, "cost": 6}]
ORDERS = {
    "fabric": cutstock.Instance(PIECES, columns=8),
    "bars": cutstock.Instance(PIECES, stock=STOCK, max_pieces=3),
}


def uncompiled_for(monkeypatch, calls, delay=0.0):
    """The first calls of any kernel run uncompiled. Returns the names of the kernels that did."""
    names, count = [], itertools.count()
    loaded = {state.name: state.compiled for state in kernels.KERNELS.values()}

    def interpret(state, arguments):
        names.append(state.name)
        time.sleep(delay)
        return state.interpret(arguments)

    for state in kernels.KERNELS.values():
        monkeypatch.setattr(state, "compiled", None)
    monkeypatch.setattr(kernels.Kernel, "cached", lambda state: None)
    monkeypatch.setattr(kernels.Kernel, "_may_interpret", lambda *_: next(count) < calls)
    monkeypatch.setattr(kernels.Kernel, "_interpret_meanwhile", interpret)
    monkeypatch.setattr(kernels.Kernel, "_load", lambda state, _: loaded[state.name])
    return names


def trajectory(order, options):
    run = Run(order, options, every_iteration=1000)
    figures = [(e.iteration, e.current, e.best, e.bound) for e in run.events() if e.event == "iteration"]
    return figures, run.plan().to_dict() | {"seconds": 0}


@pytest.mark.parametrize("kind", ORDERS)
@pytest.mark.parametrize("solver", [solver.name for solver in BUILT_IN])
def test_a_seed_gives_one_trajectory(solver, kind, monkeypatch):
    special = {"auto": {"shortcuts": kind == "bars"}, "aco": {"ants": 3}, "ils": {"ejection": 1}}
    parameters = special.get(solver, {})
    options = Options(solver, seed=3, iterations=200 if solver == "auto" else 3, parameters=parameters)
    Run(ORDERS[kind], options).prepare()
    if solver != "auto":
        # All solvers share the tie-break, which is slow uncompiled, so one of them tests it.
        monkeypatch.setattr("cutstock.running.job.PASSES", ())
    compiled = trajectory(ORDERS[kind], options)
    assert compiled[0] and compiled[1]["stop"] != "failed"
    with monkeypatch.context() as patch:
        calls = uncompiled_for(patch, float("inf"))
        assert trajectory(ORDERS[kind], options) == compiled
    assert len(calls) > 1
    with monkeypatch.context() as patch:
        uncompiled_for(patch, len(calls) // 2)
        assert trajectory(ORDERS[kind], options) == compiled
    assert all(len(state.compiled.signatures) == 1 for state in kernels.KERNELS.values() if state.compiled)


def test_uncompiled_work_is_off_the_clock(monkeypatch):
    options = Options("ils", iterations=3, time_limit=60)
    Run(ORDERS["fabric"], options).prepare()
    clock = [0.0]
    for module in ("cutstock.running.job", "cutstock.solvers.jit.kernels"):
        monkeypatch.setattr(f"{module}.perf_counter", lambda: clock[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: clock.__setitem__(0, clock[0] + seconds))
    uncompiled_for(monkeypatch, float("inf"), delay=100.0)
    run = Run(ORDERS["fabric"], options)
    list(run.events())
    assert clock[0] > 100 and run.seconds == 0 and run.plan().stop != "time"
