"""How much of BPPLIB `auto` proves, by family. Run it alone, on a quiet machine.

python -m tests.benchmarks.library FOLDER [--seconds 5] [--seed 0] [--family AI] [--published FOLDER]

FOLDER is data/CSP of github.com/INFORMSJoC/2023.0399, and the published results are its results/CSP-10min.
With a seed other than 0, each order's pieces are shuffled too.
"""

import random
import re
import resource
from collections import defaultdict
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

import cutstock
from cutstock.audit.certificate import audit
from tests.benchmarks.exact import mean, timed

FAMILIES = ("AI", "ANI", "Falkenauer", "Hard", "Irnich", "Random", "Scholl", "Schwerin", "Waescher")
NOT_IN_THE_LIBRARY = "ANI13"


class Result(NamedTuple):
    proved: bool
    seconds: float


def files_by_family(library):
    files = defaultdict(list)
    for folder in sorted(library.iterdir()):
        for family in FAMILIES:
            if folder.name.startswith(family) and folder.name != NOT_IN_THE_LIBRARY:
                files[family] += sorted(folder.iterdir())
    return files


def shuffled(instance, seed):
    return instance.replace(pieces=random.Random(seed).sample(instance.pieces, len(instance.pieces)))


def check_against_published(solution_file, plan, bars):
    """Stop if the published plan beats our bound, or if ours beats a published optimum."""
    head = solution_file.read_text()[:500]
    published = int(re.search(r"^Z: (\d+)", head, re.MULTILINE)[1])
    bound = plan.bound / plan.objective * bars
    if bound > published or (bars < published and "Status: Optimal" in head):
        raise SystemExit(f"{solution_file}: {published} bars contradict our {bars}, with the bound {bound}")


def report(name, results):
    proved = sum(result.proved for result in results)
    slowest = max(result.seconds for result in results if result.proved) if proved else 0
    print(
        f"{name}: {proved:,} of {len(results):,} proved; mean {mean(results):.4f} s;"
        f" the slowest proof {slowest:.2f} s",
        flush=True,
    )


def main(
    library: Path,
    seconds: float = 5,
    seed: int = 0,
    family: Annotated[list[str] | None, typer.Option(help="Only this family. Repeatable.")] = None,
    published: Annotated[Path | None, typer.Option(help="Hold each result to the published one.")] = None,
    check: Annotated[bool, typer.Option(help="Replay each certificate too.")] = False,
):
    all_results = []
    for name, files in files_by_family(library).items():
        if family and name not in family:
            continue
        results = []
        for file in files:
            instance = cutstock.load(file)
            if seed:
                instance = shuffled(instance, seed)
            if not results:
                timed(instance, seconds)  # This loads the kernels.
            plan, took = timed(instance, seconds, seed)
            results.append(Result(plan.status == "optimal" and took <= seconds, took))
            bars = sum(pattern.count for pattern in plan.patterns)
            if not results[-1].proved:
                print(f"  {file.name}: best {plan.objective}, bound {plan.bound}, {took:.1f} s", flush=True)
            if published:
                check_against_published(published / f"{file.name}.sol", plan, bars)
            if check:
                verified, faults, *_ = audit(instance, plan)
                if faults or verified != plan.bound:
                    raise SystemExit(f"{file}: verified to {verified} of {plan.bound}. {faults}")
        report(name, results)
        all_results += results
    report("all", all_results)
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    typer.run(main)
