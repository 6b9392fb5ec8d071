"""How well `auto` proves. Run each part alone, on a quiet machine.

python -m tests.benchmarks.exact folder FOLDER [--seconds 5] [--peer PYTHON]
python -m tests.benchmarks.exact counts
python -m tests.benchmarks.exact workshop
python -m tests.benchmarks.exact short
python -m tests.benchmarks.exact steps
"""

import json
import math
import random
import resource
import statistics
import subprocess
from pathlib import Path
from time import perf_counter
from typing import Annotated

import typer

import cutstock
from cutstock import Instance
from cutstock.audit.certificate import audit
from cutstock.problem.reduce import reduce
from cutstock.running.options import Options
from cutstock.running.run import Run

SHIFT = 0.01  # seconds added to each time, so that the quickest runs don't rule the mean
PEER = """
import json, sys, time
from packingsolver import onedimensional as ps
capacity, items, seconds = json.load(sys.stdin)
order = ps.InstanceBuilder()
order.set_objective(ps.Objective.BinPacking)
for size, copies in items:
    order.add_item_type(size, copies=copies)
order.add_bin_type(capacity, copies=sum(copies for _, copies in items))
settings = ps.OptimizeParameters()
settings.verbosity_level, settings.time_limit = 0, seconds
began = time.perf_counter()
result = ps.optimize(order.build(), settings)
took = min(seconds, time.perf_counter() - began)
bars = result.solution.number_of_bins() if result.solution.full() else None
print(json.dumps([bars, result.bin_packing_bound, took]))
"""

app = typer.Typer(add_completion=False, help=__doc__)


@app.callback()
def compile_first():
    cutstock.solve(cutstock.load("workshop"), "auto")


def timed(instance, seconds, seed=0):
    began = perf_counter()
    plan = cutstock.solve(instance, "auto", seed, time_limit=seconds)
    return plan, perf_counter() - began


def peers_result(python, instance, seconds):
    """Whether PackingSolver proves it, and its time. It takes one unlimited stock length."""
    (problem,) = reduce(instance)
    job = json.dumps([problem.bars[0].capacity, [item[:2] for item in problem.items], seconds])
    bars, bound, took = json.loads(subprocess.check_output([python, "-c", PEER], input=job, text=True))
    return bars == bound, took


def slice_times(run):
    run.start()
    slices = []
    while not run.finished:
        began = perf_counter()
        run.advance()
        slices.append(perf_counter() - began)
    return slices


def mean(results):
    return math.exp(statistics.fmean(math.log(took + SHIFT) for _, took in results)) - SHIFT


def summary(results):
    return f"{sum(proved for proved, _ in results)} of {len(results)} proved, mean {mean(results):.4f} s"


@app.command()
def folder(
    path: Path,
    seconds: float = 5,
    peer: Annotated[str | None, typer.Option(help="A Python that has packingsolver.")] = None,
):
    """Every instance under a folder. Each certificate is checked."""
    ours, pairs, certified, checking = [], [], 0, 0.0
    for file in sorted(file for file in path.rglob("*") if file.is_file()):
        instance = cutstock.load(file)
        plan, took = timed(instance, seconds)
        began = perf_counter()
        verified, faults, *_ = audit(instance, plan)
        checking = max(checking, (perf_counter() - began) / (3 * took + 1))
        if faults:
            raise SystemExit(f"{file}: {faults[0]}")
        ours.append((plan.status == "optimal", took))
        certified += verified == plan.objective
        if plan.status == "feasible":
            print(f"{file.name}: best {plan.objective}, bound {plan.bound}", flush=True)
        if peer and len(instance.stock) == len(instance.materials) == 1 and not instance.max_pieces:
            pairs.append((ours[-1], peers_result(peer, instance, seconds)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"auto: {summary(ours)}; {certified} verified in full; peak {peak} MB")
    print(f"the slowest check took {checking:.0%} of three times its solve and a second")
    if pairs:
        beside, theirs = zip(*pairs, strict=True)
        print(f"peer: {summary(theirs)}; auto is {mean(theirs) / mean(beside):.1f} times as fast")


@app.command()
def counts():
    """Ten lengths: 1,000,000 pieces against 1,000, over 20 orders."""
    for name, rules in (("bars", {"stock": [{"length": 6000}], "kerf": 3}), ("fabric", {"columns": 8})):
        results = {1: [], 1000: []}
        for seed in range(20):
            draw = random.Random(seed)
            lengths = draw.sample(range(200, 3000), 10)
            pieces = draw.choices(lengths, k=1000)
            for factor, found in results.items():
                rows = [{"length": n, "quantity": pieces.count(n) * factor} for n in lengths]
                plan, took = min(
                    (timed(Instance(rows, **rules), 5) for _ in range(3)), key=lambda run: run[1]
                )
                found.append((plan.status == "optimal", took))
        few, many = results.values()
        print(
            f"{name}: 1,000: {summary(few)}; 1,000,000: {summary(many)}; {mean(many) / mean(few):.2f} times"
        )


@app.command()
def workshop(seconds: float = 5):
    """200 lengths, 5 materials, 3 stock lengths each and 100 offcuts: the gap, and the longest slice."""
    for seed in range(5):
        draw, pieces, stock = random.Random(seed), [], []
        for material in "ABCDE":
            for length in draw.sample(range(200, 3500), 40):
                pieces.append({"length": length, "quantity": draw.randint(1, 20), "material": material})
            for length in (4000, 6000, 7500):
                cost = round(length / 200 * draw.uniform(0.9, 1.1), 2)
                stock.append({"length": length, "cost": cost, "material": material})
            stock += [
                {"length": draw.randint(500, 3500), "offcut": True, "material": material} for _ in range(20)
            ]
        run = Run(Instance(pieces, stock=stock, kerf=3), Options("auto", time_limit=seconds))
        slices, plan = slice_times(run), run.plan()
        gap = float(plan.objective / plan.bound - 1)
        print(
            f"order {seed}: gap {gap:.3%} in {sum(slices):.2f} s; longest slice {1000 * max(slices):.0f} ms"
        )


@app.command()
def short(orders: int = 300):
    """Small orders on up to four stock lengths that run out, at 1 s each."""
    for fewest, most in ((3, 8), (9, 14)):
        results = []
        for seed in range(orders):
            draw = random.Random(seed)
            lengths = draw.sample(range(750, draw.choice([2000, 3000, 4500])), draw.randint(fewest, most))
            pieces = [{"length": n, "quantity": draw.randint(1, 20)} for n in lengths]
            bars = draw.sample(range(3600, 7200), draw.randint(1, 4))
            share = sum(piece["length"] * piece["quantity"] for piece in pieces) / len(bars)
            stock = [{"length": n, "quantity": max(1, int(share / n * draw.uniform(0.5, 1)))} for n in bars]
            plan, took = timed(Instance(pieces, stock=stock, kerf=3), 1)
            results.append((plan.stop == "optimal", took))
        print(f"{fewest} to {most} lengths: {summary(results)}")


@app.command()
def steps(lengths: int = 99_999, seconds: float = 5):
    """The longest wait for a pause on a long list, and the time to finish its plan."""
    draw = random.Random(0)
    rows = [
        {"length": n, "quantity": draw.randint(1, 5)} for n in draw.sample(range(20_000, 300_000), lengths)
    ]
    for name, rules in (("bars", {"stock": [{"length": 600_000}]}), ("fabric", {"columns": lengths})):
        run = Run(Instance(rows, **rules), Options("auto", time_limit=seconds))
        *slices, last = slice_times(run)
        print(
            f"{name}: searched {run.seconds:.2f} s; longest slice {max(slices):.2f} s; the plan {last:.2f} s"
        )


if __name__ == "__main__":
    app()
