"""Writing a recording. `lines.py` gives the shape of what is written."""

import gzip
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cutstock.formats.recording.lines import FORMAT, RECORDING, StoredOptions
from cutstock.formats.toml.writer import instance_toml
from cutstock.problem.layout import Layout
from cutstock.running.curve import STEP, Floats
from cutstock.running.events import Frame
from cutstock.running.history import History, Recording
from cutstock.running.run import State


def recording_bytes(recording: Recording) -> bytes:
    """Return the file's content. This may be called while the runs go on."""
    header = {
        "format": FORMAT,
        "version": RECORDING.version,
        "instance": instance_toml(recording.instance),
        "runs": [_describe_run(history) for history in recording.histories],
    }
    frame_lines: list[dict[str, Any]] = []
    for run, history in enumerate(recording.histories):
        frame_lines.extend(_frame_lines(run, history))
    frame_lines.sort(key=lambda line: line["event"]["seconds"])
    encoder = json.JSONEncoder(separators=(",", ":"), default=_json_value)
    text = "".join(f"{encoder.encode(line)}\n" for line in (header, *frame_lines))
    return gzip.compress(text.encode(), compresslevel=3, mtime=0)


def _describe_run(history: History) -> dict[str, Any]:
    return {
        "name": history.name,
        "options": {name: getattr(history.options, name) for name in StoredOptions.__struct_fields__},
        "parameters": history.parameters,
        "pseudocode": history.pseudocode,
        "changes": [change._asdict() for change in history.changes],
        "state": history.final_state or State.PAUSED,
        "stop": history.stop,
        "failure": history.failure,
    }


def _frame_lines(run: int, history: History) -> Iterator[dict[str, Any]]:
    frames = list(history.frames)
    if not frames:
        return
    before = None
    for frame, points in zip(frames, _points_by_frame(history.curve.points, frames), strict=True):
        yield {
            "run": run,
            "event": frame.event.to_dict(),
            "current": _layouts(frame.current, before.current if before else ()),
            "best": _layouts(frame.best, before.best if before else ()),
            "bounds": frame.bounds,
            "active": frame.active,
            "inside": _inside(frame),
            "points": [_without_nan(point) for point in points.tolist()],
        }
        before = frame


def _points_by_frame(points: Floats, frames: list[Frame]) -> list[Floats]:
    """Give each frame the curve's points up to its own. The last frame takes all that are left."""
    steps = [frame.step for frame in frames[:-1]]
    return np.split(points, np.searchsorted(points[:, STEP], steps, side="right"))


def _without_nan(point: list[float]) -> list[float | None]:
    return [None if math.isnan(figure) else figure for figure in point]


def _layouts(layouts: tuple[Layout | None, ...], before: tuple[Layout | None, ...]) -> list[object]:
    stored: list[object] = []
    for place, layout in enumerate(layouts):
        if layout is None:
            stored.append(None)
        elif before and before[place] is layout:
            stored.append("same")
        else:
            stored.append(layout.arrays())
    return stored


def _inside(frame: Frame) -> dict[str, Any] | None:
    if frame.inside is None:
        return None
    parts = [{"kind": type(part).__name__.lower(), **part._asdict()} for part in frame.inside.parts]
    return {"sentence": frame.inside.sentence, "parts": parts, "line": frame.inside.line}


def _json_value(value: object) -> object:
    """Convert a value that JSON has no form for."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value)
