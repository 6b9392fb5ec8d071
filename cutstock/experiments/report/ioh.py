"""The runs in IOHprofiler's format, for IOHanalyzer and iohinspector.

Each solver has a folder, and in it each instance is a function: a JSON file of runs, and a table of their
improvements. Runs without a full plan have no place there.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cutstock.experiments.report.samples import Samples
from cutstock.experiments.samples import Effort, Observation

_FORMAT_VERSION = "0.3.18"  # This is the version of IOHexperimenter, whose logger defines the format.
_LARGEST_DIMENSION = 65_535  # iohinspector holds it in 16 bits.


def ioh_files(samples: Samples) -> Iterator[tuple[str, str]]:
    """Yield each file's path below `ioh/`, and its text."""
    effort = samples.efforts[0]
    for place, (label, settings) in enumerate(samples.solvers.items(), 1):
        folder = f"{place}-{_slug(label)}"
        about = json.dumps(settings)
        if effort == "seconds":
            about += " (the evaluations are microseconds)"
        for function, instance in enumerate(samples.instances, 1):
            sample = instance.samples.get(label)
            if sample is None or not sample.full:
                continue
            name = _slug(re.split(r"[/\\]", instance.name)[-1])
            dimension = min(instance.pieces or 1, _LARGEST_DIMENSION)
            table = f"data_f{function}_{name}/IOHprofiler_f{function}_DIM{dimension}.dat"
            runs = [_export(run, effort) for run in sample.full]
            index = {
                "version": _FORMAT_VERSION,
                "suite": "cutstock",
                "function_id": function,
                "function_name": instance.name,
                "maximization": False,
                "algorithm": {"name": label, "info": about},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [{"dimension": dimension, "path": table, "runs": [run.record for run in runs]}],
            }
            yield f"{folder}/{table}", "".join(run.lines for run in runs)
            yield f"{folder}/IOHprofiler_f{function}_{name}.json", json.dumps(index)


class _ExportedRun(NamedTuple):
    """A run's lines in the table of improvements, and its record in the JSON file."""

    lines: str
    record: dict[str, Any]


def _export(run: Observation, effort: Effort) -> _ExportedRun:
    scale = 1 if effort == "evaluations" else 1e6
    counts = np.rint(run.efforts(effort) * scale).astype(int).tolist()
    total = max(counts[-1], round(run.total(effort) * scale))
    bests = run.bests.tolist()
    # The readers find a run's start by its one line of evaluation 1, so the first plan stands there too.
    best_at = {1: bests[0]}
    best_at.update(zip(counts, bests, strict=True))
    best_at[total] = bests[-1]
    lines = "".join(f"{count} {best!r}\n" for count, best in best_at.items())
    record = {"instance": 1, "evals": total, "best": {"evals": counts[-1], "y": bests[-1], "x": []}}
    return _ExportedRun("evaluations raw_y\n" + lines, record)


def _slug(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "_", text)[:60]
