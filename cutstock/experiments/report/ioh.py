"""The runs in IOHprofiler's format, for IOHanalyzer and iohinspector.

Each solver has a folder, and in it each instance is a function: a JSON file of runs, and a table of their
improvements. Runs without a full plan have no place there.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from cutstock.experiments.report.samples import Samples
from cutstock.experiments.samples import Effort, Observation

_FORMAT_VERSION = "0.3.18"  # of IOHexperimenter, whose logger defines the format
_LARGEST_DIMENSION = 65_535  # iohinspector holds it in 16 bits


def ioh_files(samples: Samples) -> Iterator[tuple[str, str]]:
    """Each file's path below `ioh/`, and its text."""
    effort = samples.efforts[0]
    for place, (label, settings) in enumerate(samples.solvers.items(), 1):
        folder = f"{place}-{_slug(label)}"
        about = json.dumps(settings) + " (the evaluations are microseconds)" * (effort == "seconds")
        for function, instance in enumerate(samples.instances, 1):
            if label not in instance.samples or not (runs := instance.samples[label].full):
                continue
            name, dimension = (
                _slug(re.split(r"[/\\]", instance.name)[-1]),
                min(instance.pieces or 1, _LARGEST_DIMENSION),
            )
            table = f"data_f{function}_{name}/IOHprofiler_f{function}_DIM{dimension}.dat"
            blocks, records = zip(*(_run(run, effort) for run in runs), strict=True)
            index = {
                "version": _FORMAT_VERSION,
                "suite": "cutstock",
                "function_id": function,
                "function_name": instance.name,
                "maximization": False,
                "algorithm": {"name": label, "info": about},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [{"dimension": dimension, "path": table, "runs": records}],
            }
            yield f"{folder}/{table}", "".join(blocks)
            yield f"{folder}/IOHprofiler_f{function}_{name}.json", json.dumps(index)


def _run(run: Observation, effort: Effort) -> tuple[str, dict[str, Any]]:
    scale = 1 if effort == "evaluations" else 1e6
    counts = np.rint(run.efforts(effort) * scale).astype(int).tolist()
    # The readers find a run's start by its one line of evaluation 1, so the first plan stands there too.
    values = run.improvements[:, 2].tolist()
    best = {1: values[0]} | dict(zip(counts, values, strict=True))
    total = max(counts[-1], round(getattr(run, effort) * scale))
    lines = (f"{count} {value!r}\n" for count, value in (best | {total: values[-1]}).items())
    record = {"instance": 1, "evals": total, "best": {"evals": counts[-1], "y": values[-1], "x": []}}
    return "evaluations raw_y\n" + "".join(lines), record


def _slug(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "_", text)[:60]
