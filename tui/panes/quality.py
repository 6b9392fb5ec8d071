"""The Quality pane: the chart, beside a run's figures or a race's ranking."""

from rich.cells import cell_len

from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Ink, Look
from cutstock.running.events import Frame
from cutstock.running.history import History, Recording
from cutstock.running.run import State
from tui.charts.progress import Scales, letter, progress
from tui.session import figures
from tui.session.session import Session
from tui.session.standings import RacerStanding, standings
from tui.session.story import ending
from tui.widgets.canvas_widget import CanvasWidget
from tui.widgets.cell_grid import fit

_LEAST_CHART = 34  # cells across: the table beside a chart gives up columns to leave it so many
_LEAST_CHART_ROWS = 8  # with so many to spare, a narrow pane has its table below


class QualityPane(CanvasWidget, can_focus=True):
    def __init__(self, session: Session, look: Look) -> None:
        super().__init__(session, look, "quality")
        self._scales = {False: Scales(), True: Scales(by_time=True, logarithmic=True)}

    @property
    def scales(self) -> Scales:
        """A race has its own, since only time is a fair measure of different solvers."""
        return self._scales[self.session.racing]

    def switch(self, scale: str) -> None:
        setattr(self.scales, scale, not getattr(self.scales, scale))

    def draw(self, canvas: Canvas) -> None:
        session, scales = self.session, self.scales
        recording, frame, history = session.recording, session.frame, session.history
        if not (recording and frame and history):
            return self.set_titles("Quality")
        instance, overlays, heat = recording.instance, session.earlier.overlays(recording), session.heat
        title = f"Quality: {figures.objective_name(instance)} by {'time' if scales.by_time else 'iteration'}"
        title += f", seed {history.options.seed}" * (session.seeds > 1) + ", log" * scales.logarithmic
        self.set_titles(title + (", whole" if scales.whole else ", recent"))
        below = canvas.height - max(5, len(heat) + 1) >= _LEAST_CHART_ROWS and canvas.width < 80
        room = canvas.width if below else canvas.width - _LEAST_CHART - 2
        table = self._ranking(recording, room) if session.racing else self._figures(recording, frame, room)
        width = canvas.width if below else canvas.width - table.width - 2
        key = self._key(len(heat), overlays, max(0, width))
        height = canvas.height - key.height - (table.height + 1) * below
        canvas.paste(*((0, canvas.height - table.height) if below else (max(0, width + 2), 0)), table)
        curves = progress(
            (width, height),
            self.look,
            scales,
            [recording.histories[run] for run in heat],
            overlays,
            lambda value: figures.show_value(instance, value),
            [session.tape.frame(run).event for run in heat] if session.tape else (),
        )
        canvas.paste(0, 0, curves)
        canvas.paste(0, height, key)

    def _key(self, racers: int, overlays: list[History], width: int) -> Canvas:
        look = self.look
        dots = look.colours and not look.ascii
        entries = [
            (letter(n), look.line(n), figures.run_title(run)) for n, run in enumerate(overlays, racers)
        ]
        if racers == 1 and overlays:
            entries.insert(0, (letter(0), look.line(0), "this run"))
        elif racers == 1:
            entries = [
                ("⠒⠒" if dots else ".", look.ink("faint"), "current"),
                ("⠒⠒" if dots else "*", look.line(0), "best"),
                ("⠂⠂" if dots else "-", look.ink("bound"), "bound"),
            ]
        if width < 30 and not overlays:
            entries = [(mark[0], style, name) for mark, style, name in entries]
        rows, x, y = Canvas(width, 3), 0, 0
        for mark, style, name in entries:
            if x and x + len(mark) + cell_len(name) >= width and overlays and y < 2:
                x, y = 0, y + 1
            x = rows.put(rows.put(x, y, mark, style) + 1, y, name, look.ink("faint")) + 2 - (width < 30)
        key = Canvas(width, y + bool(entries))
        key.paste(0, 0, rows)
        return key

    def _figures(self, recording: Recording, frame: Frame, room: int) -> Canvas:
        """In two columns, or where that would crowd the chart in one, with the most telling first."""
        pairs = figures.quality_figures(recording, frame)
        width = max(6, *(len(value) for _, value in pairs)) + 7
        across = 2 if 2 * width + 2 <= room + 10 else 1
        pairs = pairs if across == 2 else [pairs[n] for n in (0, 1, 2, 4, 3, 8, 6, 7, 5)]
        table = Canvas(across * (width + 2) - 2, -(-len(pairs) // across))
        for place, (name, value) in enumerate(pairs):
            y, x = place // across, place % across * (width + 2)
            ink: Ink = "good" if (name, value) == ("gap", "0%") else "accent" if name == "best" else "strong"
            table.put(x, y, name, self.look.ink("faint"))
            table.put(x + width - len(value), y, value, self.look.ink(ink))
        return table

    def _ranking(self, recording: Recording, room: int) -> Canvas:
        look, heat, frames = self.look, self.session.heat, self.session.frames
        ranking = standings(recording, frames)
        rows = [self._result(recording, standing, heat[standing.racer], frames) for standing in ranking]
        widths = {name: max(len(name), *(cell_len(row[name]) for row in rows)) for name in rows[0]}
        widths["ended"] = max(7, widths["ended"])
        for spare in ("evals", "iter", "ended", "mean"):
            if sum(widths.values()) + len(widths) + 4 > room:
                widths.pop(spare, None)
        widths[""] = max(6, min(widths[""], room - sum(widths.values()) - len(widths) - 4 + widths[""]))
        table = Canvas(sum(widths.values()) + len(widths) + 4, len(rows) + 1)
        places = [1 + sum(other.rank < standing.rank for other in ranking) for standing in ranking]
        for y, row in enumerate([{name: name for name in widths}, *rows]):
            x, ink = 5, look.ink("faint") if not y else look.ink("strong") if places[y - 1] == 1 else PLAIN
            for name, width in widths.items():
                style = look.ink("good" if row[name] == "optimal" else "faint") if name == "ended" else ink
                x = table.put(x, y, fit(row[name], width, right=name not in ("", "ended")), style) + 1
            if y:
                racer = ranking[y - 1].racer
                table.put(
                    0, y, (">" if heat[racer] == self.session.viewed else " ") + str(places[y - 1]), ink
                )
                table.put(3, y, letter(racer), look.line(racer) + look.ink("cursor"))
        return table

    def _result(
        self, recording: Recording, standing: RacerStanding, run: int, frames: list[Frame | None]
    ) -> dict[str, str]:
        """A racer's cells, by their headings. The last three are those of the seed on screen."""
        instance, history, frame, mean = (
            recording.instance,
            recording.histories[run],
            frames[run],
            standing.mean,
        )
        cells = {"": history.name, "wins": f"{standing.wins}/{len(standing.runs)}"}
        if self.session.state is State.READY:
            cells["wins"] = figures.NONE
        cells["best"] = figures.show_value(instance, standing.best)
        if len(standing.runs) > 1:
            cells["mean"] = figures.show_value(instance, mean and round(mean, 1 if mean > 10 else 2))
        cells["iter"] = figures.show_count(frame.event.iteration if frame else 0).rjust(5)
        cells["evals"] = figures.show_count(frame.event.evaluations if frame else 0).rjust(5)
        return cells | {"ended": ending(history) if frame and frame.event.event == "done" else ""}
