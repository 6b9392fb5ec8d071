"""The pictures of `cutstock show`. Their libraries are imported only when one is asked for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cutstock.cli.console import emit, say
from cutstock.cli.options import option
from cutstock.cli.outputs import STANDARD_OUTPUT, OutputFlags, choice
from cutstock.cli.progress import activity
from cutstock.formats.files import write_atomic
from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.running.history import Recording
from cutstock.running.plans import best_run

_GIF, _SVG = "gif", "svg"
_LAYOUT, _CHART, _SCREEN = "layout", "chart", "screen"
_HOW_TO_RECORD = "Press R in the dashboard to save a run, and show that .cutrec file."


@dataclass(frozen=True)
class ShowFlags(OutputFlags):
    picture: Annotated[
        str | None,
        option("--picture", "PART", "What the SVG of a recording shows: layout, chart, or screen for both."),
    ] = None
    dark: Annotated[bool, option("--dark", None, "Draw pictures on a dark background.")] = False

    def format_for(self, path: str) -> str:
        is_gif = Path(path).suffix.lower() == ".gif"
        if self.format is None or (is_gif and len(self.output or ()) > 1):
            return _GIF if is_gif else super().format_for(path)
        if self.format.lower() != _GIF:
            return super().format_for(path)
        if not is_gif:
            raise InputError("an animation needs a file of its own", "Add -o FILE.gif.", "--format")
        return _GIF

    def pictures(self) -> dict[str, str]:
        return {path: format for path, format in self.reports().items() if format in (_GIF, _SVG)}

    def needs_plan(self) -> bool:
        return bool(self.labels or self.quote) or self.pictures() != self.reports()

    def check_pictures(self, is_recording: bool) -> None:
        formats = self.pictures().values()
        if _GIF in formats and not is_recording:
            raise InputError("a plan holds no run to animate", _HOW_TO_RECORD, "-o")
        if self.picture is not None and _SVG not in formats:
            raise InputError("no SVG is asked for", "Add -o FILE.svg.", "--picture")
        if self._part() != _LAYOUT and not is_recording:
            raise InputError("a plan holds no run to chart", _HOW_TO_RECORD, "--picture")

    def draw(self, plan: Plan | None, recording: Recording | None) -> None:
        """Write the pictures. Of a comparison, they show the seed that has the best plan."""
        for path, format in self.pictures().items():
            notes = []
            with activity(f"Writing {path}"):
                if format == _GIF and recording:
                    from cutstock.render.pictures.animation import write_animation

                    notes.append(write_animation(path, recording, _runs_of_best_seed(recording), self.dark))
                elif path == STANDARD_OUTPUT:
                    emit([self._svg(plan, recording)])
                    continue
                else:
                    write_atomic(path, self._svg(plan, recording))
            say(" ".join([f"Wrote {path}.", *notes]))

    def _part(self) -> str:
        return choice("picture", self.picture or _LAYOUT, (_LAYOUT, _CHART, _SCREEN))

    def _svg(self, plan: Plan | None, recording: Recording | None) -> str:
        from cutstock.render.pictures import slides
        from cutstock.render.pictures.style import picture_look
        from cutstock.render.pictures.svg import svg_of

        look = picture_look(self.dark)
        is_comparison = recording is not None and len(recording.racers) > 1
        if plan and plan.instance and self._part() == _LAYOUT and not is_comparison:
            return svg_of(slides.plan_picture(plan.instance, plan, look), self.dark)
        assert recording
        last_frames = [history.latest for history in recording.histories]
        moment = slides.Moment(recording, _runs_of_best_seed(recording), last_frames, shows_best=True)
        pictures = {_LAYOUT: slides.layout_picture, _CHART: slides.chart_picture, _SCREEN: slides.run_picture}
        return svg_of(pictures[self._part()](moment, look), self.dark)


def _runs_of_best_seed(recording: Recording) -> list[int]:
    best = best_run(recording)
    return next(
        (runs for runs in recording.runs_by_seed if best in runs),
        recording.runs_by_seed[0],
    )
