"""What the pictures show: a plan, or the layout and the chart at one moment of a run or a comparison."""

from collections.abc import Sequence
from math import ceil
from textwrap import wrap
from typing import NamedTuple

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.text import counted, printable
from cutstock.render import figures, run_figures
from cutstock.render.charts.chart import Chart
from cutstock.render.charts.racer_box import RacerBox, racer_scenes, short_name
from cutstock.render.charts.racers import letter
from cutstock.render.drawing.canvas import PLAIN, Canvas, fit
from cutstock.render.drawing.captions import Captions, Phrase, draw_border, write
from cutstock.render.drawing.lane import show
from cutstock.render.drawing.look import Look
from cutstock.render.drawing.picture import arrange, headline, legend
from cutstock.render.drawing.scene import Scene, fabric_scene, frame_scene, plan_scene
from cutstock.render.drawing.view import View
from cutstock.running.events import Frame, has_ended
from cutstock.running.history import History, Recording
from cutstock.running.run import State

# A cell is twice as high as it is wide, so this is the 16 by 9 of a slide.
WIDTH, HEIGHT = 114, 32
_INNER_WIDTH = WIDTH - 4  # inside a border and a free cell on each side
_CHART_HEIGHT = 9
_SENTENCE_ROWS = 2
_MOST_RACERS_IN_A_ROW = {"columns": 5, "bars": 4}

# A plan's picture grows to show every column or pattern, up to these sizes.
_MOST_WIDTH, _MOST_ROWS = 400, 300
_SCALE_WIDTH = 12


class Moment(NamedTuple):
    """`frames` has an entry for each run of the recording, and `runs_of_seed` lists the runs that are shown.

    Unless `shows_best` decides it, a run shows its current layout until it has ended, and then its best.
    """

    recording: Recording
    runs_of_seed: Sequence[int]
    frames: Sequence[Frame | None]
    shows_best: bool | None = None

    @property
    def is_comparison(self) -> bool:
        return len(self.runs_of_seed) > 1

    def run(self, racer: int = 0) -> tuple[History, Frame | None]:
        return self.recording.histories[self.runs_of_seed[racer]], self.frames[self.runs_of_seed[racer]]

    def shows_best_in(self, frame: Frame) -> bool:
        return has_ended(frame) if self.shows_best is None else self.shows_best


def plan_picture(instance: Instance, plan: Plan, look: Look) -> Canvas:
    if instance.columns:
        scene = fabric_scene(instance, plan)
        pitch = len(show(instance, scene.longest)) + 2
        width = max(WIDTH, min(_MOST_WIDTH, _SCALE_WIDTH + pitch * len(scene)))
        rows = HEIGHT - 3
    else:
        scene = plan_scene(instance, plan)
        width = WIDTH
        rows = _rows_for_bars(scene)
    canvas = Canvas(width, rows + 3)
    rules = f"lengths in {instance.unit}" if instance.unit and not instance.style.feet else ""
    _draw_heading(canvas, look, instance, rules)
    canvas.paste(
        0, 1, _scene_box(scene, look, width, rows + 2, figures.summary(instance, plan), is_final=True)
    )
    return canvas


def layout_picture(moment: Moment, look: Look) -> Canvas:
    canvas = _with_heading(moment, look)
    canvas.paste(0, 1, _layouts(moment, look, HEIGHT - 1))
    return canvas


def chart_picture(
    moment: Moment, look: Look, whole: bool = False, overlays: Sequence[History] = ()
) -> Canvas:
    """With `whole`, the chart never keeps to the latest moves. `overlays` are earlier runs to draw too."""
    canvas = _with_heading(moment, look)
    top = 1
    if moment.is_comparison:
        write(canvas, 1, top, _racers_legend(moment, look))
        top += 1
    canvas.paste(0, top, _chart_box(moment, look, HEIGHT - top, whole, overlays))
    return canvas


def run_picture(moment: Moment, look: Look) -> Canvas:
    """The layout, the solver's words and the chart together. This is a frame of an animation."""
    canvas = _with_heading(moment, look)
    chart_top = HEIGHT - _CHART_HEIGHT
    words_top = chart_top if moment.is_comparison else chart_top - _SENTENCE_ROWS
    canvas.paste(0, 1, _layouts(moment, look, words_top - 1))
    for y, line in zip(range(words_top, chart_top), _narration(moment), strict=False):
        canvas.put(1, y, line)
    canvas.paste(0, chart_top, _chart_box(moment, look, _CHART_HEIGHT))
    return canvas


def _rows_for_bars(scene: Scene) -> int:
    """A few patterns are drawn thick, and more are drawn thin, with a free row between them."""
    lines = len(scene) + len([group for group in scene.groups if group.material])
    pitch = 4 if 4 * lines <= HEIGHT else 2
    return max(2, min(_MOST_ROWS, pitch * lines))


def _with_heading(moment: Moment, look: Look) -> Canvas:
    canvas = Canvas(WIDTH, HEIGHT)
    history, frame = moment.run()
    remark = f"seed {history.options.seed}"
    if frame and not moment.is_comparison:
        remark = f"{run_figures.run_title(history)}, {remark}, iteration {frame.event.iteration:,}"
    _draw_heading(canvas, look, moment.recording.instance, remark)
    return canvas


def _draw_heading(canvas: Canvas, look: Look, instance: Instance, remark: str) -> None:
    """The order is named on the left, and the remark stands on the right."""
    half = canvas.width // 2 - 1
    pieces = f"  {counted(instance.piece_count, 'piece')}"
    name = fit(printable(instance.name), half - len(pieces)).rstrip()
    write(canvas, 1, 0, [(name, look.ink("accent")), (pieces, look.ink("faint"))])
    canvas.put(canvas.width - 1 - half, 0, fit(printable(remark), half, right=True), look.ink("faint"))


def _layouts(moment: Moment, look: Look, height: int) -> Canvas:
    if moment.is_comparison:
        return _racer_boxes(moment, look, height)
    recording = moment.recording
    _, frame = moment.run()
    assert frame
    shows_best = moment.shows_best_in(frame)
    scene = frame_scene(recording.instance, recording.problems, frame, shows_best)
    name = "Best" if shows_best else "Layout"
    return _scene_box(
        scene, look, WIDTH, height, f"{name}: {', '.join(headline(scene))}", is_final=shows_best
    )


def _scene_box(scene: Scene, look: Look, width: int, height: int, title: str, is_final: bool) -> Canvas:
    body = Canvas(width - 4, height - 2)
    if not len(scene):
        return _in_border(body, look, Captions([(title, PLAIN)], []))
    picture = arrange(scene, View(), body.width, body.height)
    if not picture.is_whole:
        title += f" ({len(picture.lanes):,} of {counted(len(scene), scene.noun)} shown)"
    foot = legend(scene, look, body.width, is_final=is_final)
    return _in_border(picture.draw(look), look, Captions([(title, PLAIN)], foot))


def _racer_boxes(moment: Moment, look: Look, height: int) -> Canvas:
    recording = moment.recording
    most = _MOST_RACERS_IN_A_ROW["columns" if recording.instance.columns else "bars"]
    rows = ceil(len(moment.runs_of_seed) / most)
    in_a_row = ceil(len(moment.runs_of_seed) / rows)
    frames = {racer: moment.frames[run] for racer, run in enumerate(moment.runs_of_seed)}
    scenes = racer_scenes(recording, frames, moment.shows_best_in)
    canvas = Canvas(WIDTH, height)
    for racer in range(len(moment.runs_of_seed)):
        history, frame = moment.run(racer)
        own = Canvas(WIDTH // in_a_row, height // rows)
        box = RacerBox(own, look, recording, racer)
        box.draw_name(history)
        if frame:
            box.draw_state(history, frame, scenes[racer])
        row, place = divmod(racer, in_a_row)
        canvas.paste(place * own.width, row * own.height, own)
    return canvas


def _chart_box(
    moment: Moment, look: Look, height: int, whole: bool = False, overlays: Sequence[History] = ()
) -> Canvas:
    body = Canvas(_INNER_WIDTH, height - 2)
    chart = Chart(body, look)
    history, frame = moment.run()
    if moment.is_comparison or frame is None:
        captions = chart.draw_comparison(moment.recording, moment.runs_of_seed, moment.frames)
    elif overlays:
        captions = chart.draw_overlays(moment.recording, history.curve.up_to(frame.step), overlays)
    else:
        captions = chart.draw_run(moment.recording, history, frame, whole)
    return _in_border(body, look, captions)


def _racers_legend(moment: Moment, look: Look) -> Phrase:
    """Without the racers' boxes, their letters need explaining."""
    room = _INNER_WIDTH // len(moment.runs_of_seed) - len(" A   ")
    phrase: Phrase = []
    for racer in range(len(moment.runs_of_seed)):
        history, _ = moment.run(racer)
        phrase.append((f" {letter(racer)} ", look.line(racer) + look.ink("cursor")))
        phrase.append((f" {short_name(history.name, room)} ", look.line(racer) + look.ink("strong")))
    return phrase


def _narration(moment: Moment) -> list[str]:
    history, frame = moment.run()
    sentence = frame.inside.sentence if frame and frame.inside else ""
    if has_ended(frame) and history.final_state is State.OPTIMAL:
        sentence = "Proved optimal: the best plan meets the bound."
    elif has_ended(frame) and history.stop and history.stop != "local-optimum":
        sentence = run_figures.ENDINGS[history.stop].sentence
    return wrap(printable(sentence), _INNER_WIDTH)


def _in_border(body: Canvas, look: Look, captions: Captions) -> Canvas:
    box = Canvas(body.width + 4, body.height + 2)
    draw_border(box, look.ink("room"))
    box.paste(2, 1, body)
    title = [(text, style + look.ink("strong")) for text, style in captions.title]
    for y, phrase in ((0, title), (box.height - 1, captions.foot)):
        if phrase:
            write(box, 1, y, [(" ", PLAIN), *phrase, (" ", PLAIN)])
    return box
