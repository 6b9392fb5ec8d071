"""A run or a comparison as an animated GIF."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cutstock.formats.files import open_atomic
from cutstock.model.text import counted
from cutstock.render.pictures.pixels import write_gif
from cutstock.render.pictures.slides import Moment, run_picture
from cutstock.render.pictures.style import picture_look
from cutstock.running.events import Frame
from cutstock.running.history import Recording, improves

MOST_FRAMES = 300  # Pillow holds them all in memory, at 0.7 MB each.
_CELL_WIDTH = 10  # in pixels, which makes a frame 1140 by 640

# The frames share this time, within the limits for one frame. The first and the last stay longer.
_SECONDS = 30
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.1, 1.0
_FIRST_SECONDS, _LAST_SECONDS = 1.5, 4.0


def write_animation(path: str | Path, recording: Recording, runs_of_seed: Sequence[int], dark: bool) -> str:
    """Write one seed's runs from their start, or leave the file as it was. Returns what it holds."""
    runs = {run: recording.histories[run].frames_so_far() for run in runs_of_seed}
    longest = max(runs.values(), key=len)
    shown = thinned(longest)
    moments = [_moment(recording, runs, frame) for frame in shown[:-1]]
    moments.append(_moment(recording, runs, leading=None))

    seconds = [min(_LONGEST_SECONDS, max(_SHORTEST_SECONDS, _SECONDS / len(moments)))] * len(moments)
    seconds[0] = _FIRST_SECONDS
    seconds[-1] = _LAST_SECONDS
    look = picture_look(dark)
    with open_atomic(path) as file:
        write_gif(file, (run_picture(moment, look) for moment in moments), seconds, dark, _CELL_WIDTH)
    thinning = f", thinned from {len(longest):,}," if len(shown) < len(longest) else ""
    return f"It has {counted(len(shown), 'frame')}{thinning} and plays for {sum(seconds):.0f} s."


def thinned(frames: Sequence[Frame]) -> list[Frame]:
    """Keep at most MOST_FRAMES: the first, the last, the improvements, and others at even distances.

    The improvements get half of the places at most, so that the rest of the run is seen too.
    """
    if len(frames) <= MOST_FRAMES:
        return list(frames)
    inner = range(1, len(frames) - 1)
    improvements = [index for index in inner if improves(frames[index - 1], frames[index])]
    kept = {0, len(frames) - 1, *_spread(improvements, MOST_FRAMES // 2)}
    kept.update(_spread([index for index in inner if index not in kept], MOST_FRAMES - len(kept)))
    return [frames[index] for index in sorted(kept)]


def _spread(indexes: Sequence[int], most: int) -> list[int]:
    places = np.linspace(0, len(indexes) - 1, min(most, len(indexes)))
    return [indexes[round(place)] for place in places]


def _moment(recording: Recording, runs: dict[int, list[Frame]], leading: Frame | None) -> Moment:
    """The moment of one run's frame, or else the end. A rival shows its last frame of no more effort."""
    effort = recording.effort(leading) if leading else math.inf
    frames: list[Frame | None] = [None] * len(recording.histories)
    for run, own in runs.items():
        if leading and len(runs) == 1:
            frames[run] = leading
        elif own:
            frames[run] = own[max(0, bisect_right(own, effort, key=recording.effort) - 1)]
    return Moment(recording, list(runs), frames)
