"""The screen at the saw, with its keys."""

from collections.abc import Awaitable, Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.worker import Worker

from cutstock.model.errors import InputError, SolverError
from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.look import Ink, Look
from cutstock.render.marks import name_of
from cutstock.render.sheet import remnant
from tui.dialogs.help import Help, show_key
from tui.dialogs.question import QuestionDialog
from tui.files import exporting, rack
from tui.files.prompts import run_with_wait_dialog
from tui.saw.bar_view import BarView, Line
from tui.saw.find_dialog import FindDialog
from tui.saw.sawing import Place, Sawing
from tui.widgets.canvas_widget import CanvasView

_KEYS = (
    Binding("space", "cut", "cut", tooltip="Tick off the next cut, or all up to the cursor"),
    Binding("enter", "finish", "bar done", tooltip="Tick off the whole bar, and go to the next"),
    Binding("s", "spoil", "spoiled", tooltip="Plan the re-cut of the piece at the cursor"),
    Binding("u", "undo", "undo", tooltip="Take back the last tick"),
    Binding("backspace", "untick", "Untick this bar's last cut", show=False),
    Binding("left", "turn(-1)", "Go to the bar before, or the next", show=False),
    Binding("right", "turn(1)", "Go to the bar before, or the next", show=False),
    Binding("up", "point(-1)", "Move the cursor from piece to piece", show=False),
    Binding("down", "point(1)", "Move the cursor from piece to piece", show=False),
    Binding("home", "first_bar", "Go to the first bar, or the last", show=False),
    Binding("end", "last_bar", "Go to the first bar, or the last", show=False),
    Binding("n", "resume", "Go to the next bar that is not done", show=False),
    Binding("R", "start_over", "Clear all the ticks", show=False),
    Binding("e", "export", "Export the sheet, the labels or the workbook", show=False),
    Binding("dollar_sign", "quote", "Show the quote", show=False),
    Binding("b", "book", "Book the plan on the rack", show=False),
    Binding("slash", "find", "find", tooltip="Find the bars of a mark"),
    Binding("question_mark,f1", "help", "help", tooltip="Show all the keys"),
    Binding("q", "leave", "leave", tooltip="Leave. The ticks are kept."),
)
# From this width on, the footer has room for more keys.
_WIDE_SCREEN = 120


class SawKeys(CanvasView):
    def draw(self, canvas: Canvas) -> None:
        hints = [(show_key(key.key.split(",")[0]), key.description) for key in _KEYS if key.show]
        cut, finish, *others, help, leave = hints
        hints = [cut, finish, ("←→", "bar"), *others]
        if canvas.width >= _WIDE_SCREEN:
            hints += [("↑↓", "piece"), ("e", "export"), ("$", "quote"), ("b", "book")]
        hints += [help, leave]
        x = 1
        for key, label in hints:
            x = canvas.put(x, 0, key, self.look.ink("accent")) + 1
            x = canvas.put(x, 0, label) + 2


class SawScreen(Screen[None]):
    DEFAULT_CSS = "SawScreen { BarView { height: 1fr; } SawKeys { height: 1; background: $panel; } }"
    BINDINGS: ClassVar[list[BindingType]] = list(_KEYS)

    def __init__(self, sawing: Sawing, look: Look, news: str = "") -> None:
        super().__init__()
        self.sawing = sawing
        self.view = BarView(sawing, look)
        # For undoing, each tick's bar and the number of its pieces that were cut before.
        self._ticks: list[tuple[int, int]] = []
        self._flow: Worker[None] | None = None
        if news:
            self.view.news = Line(news, "warning")
        elif sawing.plan.uncut:
            self.view.news = Line("This plan leaves some pieces of the order uncut.", "bad")
        else:
            self.view.news = Line(sawing.sheet.legend, "faint")

    def compose(self) -> ComposeResult:
        yield self.view
        yield SawKeys(self.view.look, "saw-keys")

    def action_cut(self) -> None:
        bar, piece = self.view.place
        if self.sawing.is_done(bar):
            self.action_resume()
        else:
            self._tick(bar, max(piece, self.sawing.cut[bar]) + 1)

    def action_finish(self) -> None:
        bar, sheet = self.view.place.bar, self.sawing.sheet
        if not self.sawing.is_done(bar) and not self._tick(bar, self.sawing.pieces(bar)):
            return
        pattern = self.sawing.batch(bar).pattern
        news = f"{sheet.noun.capitalize()} {bar} is done; {remnant(sheet.instance, pattern)}"
        if sheet.instance.keeps(pattern.remnant, pattern.material):
            news += f", marked {self.sawing.plan.offcut_id(bar)}"
        self.action_resume(f"{news}. ")

    def action_resume(self, news: str = "") -> None:
        bar = self.sawing.next_open(self.view.place.bar)
        if bar is None:
            self._go(self.view.place.bar, f"{news}The whole plan is cut.", "good")
        else:
            self._go(bar, news)

    def action_undo(self) -> None:
        if self._ticks:
            self._change(*self._ticks.pop())
        else:
            self.action_untick()
            self._ticks.clear()

    def action_untick(self) -> None:
        bar = self.view.place.bar
        if count := self.sawing.cut[bar]:
            self._tick(bar, count - 1)

    def action_turn(self, by: int) -> None:
        self._go(self.sawing.neighbour(self.view.place.bar, by))

    def action_first_bar(self) -> None:
        self._go(self.sawing.batches[0].bars.start)

    def action_last_bar(self) -> None:
        self._go(self.sawing.last_bar)

    def action_point(self, by: int) -> None:
        bar, piece = self.view.place
        self._show(Place(bar, max(0, min(self.sawing.pieces(bar) - 1, piece + by))))

    def action_find(self) -> None:
        self.app.push_screen(FindDialog(self.sawing), lambda place: self._show(place) if place else None)

    def action_help(self) -> None:
        keys = [(binding.key, binding.tooltip or binding.description) for binding in _KEYS]
        sheet = self.sawing.sheet
        self.app.push_screen(
            Help({"At the saw": keys}, "\n".join([sheet.rules, *sheet.own_rules(), sheet.legend]))
        )

    def action_leave(self) -> None:
        self.dismiss()

    def action_quote(self) -> None:
        self.app.push_screen(exporting.quote_dialog(self.sawing.sheet.instance, self.sawing.plan))

    def action_export(self) -> None:
        self._begin(exporting.export_saved(self.app, self.sawing.plan, self.sawing.path))

    def action_book(self) -> None:
        plan, path = self.sawing.plan, self.sawing.path
        self._begin(rack.book(self.app, plan, self.sawing.sheet.instance.name or path.stem, path))

    def action_start_over(self) -> None:
        self._begin(self._start_over())

    def action_spoil(self) -> None:
        bar, piece = self.view.place
        place = Place(bar, min(piece, self.sawing.pieces(bar) - 1))
        if self.sawing.sheet.instance.columns:
            self._show(place, "A fabric has no remnants to cut again from. Solve it with one more piece.")
        elif place in self.sawing.spoiled:
            self._show(
                place, "A re-cut of that piece is already planned. If that is spoiled too, find it with /."
            )
        else:
            self._begin(self._spoil(place))

    @property
    def is_between_dialogs(self) -> bool:
        return self._flow is not None and not self._flow.is_finished and self.is_active

    def _begin(self, flow: Awaitable[None]) -> None:
        self._flow = self.run_worker(flow)

    async def _start_over(self) -> None:
        answers = {"n": "No, keep them", "y": "Yes, clear them"}
        answer = await self.app.push_screen_wait(QuestionDialog("Start again?", "Clear every tick?", answers))
        if answer == "y" and self._stored(self.sawing.start_over):
            self._ticks.clear()
            self.action_first_bar()

    async def _spoil(self, place: Place) -> None:
        sawing = self.sawing
        row, _ = sawing.row_of(place)
        what = f"{sawing.sheet.positions.show_cut(row, with_unit=True)} {name_of(row.cut)}".rstrip()
        text = f"Piece {place.piece + 1} of bar {place.bar}: {what}.\n"
        text += f"No other piece moves. {sawing.path.name} is updated."
        answers = {"y": "Yes, plan its re-cut", "n": "No, go back"}
        if await self.app.push_screen_wait(QuestionDialog("Spoiled?", text, answers)) != "y":
            return
        try:
            plan = await run_with_wait_dialog(
                self.app, "Planning the re-cut...", lambda: sawing.spoil(place), is_long=True
            )
        except (InputError, SolverError) as error:
            self._show(place, str(error), "bad")
            return
        last_bar_before = sawing.last_bar
        new = sawing.follow(plan)
        self.view.take_up_plan()
        self._ticks.clear()
        where = "a new one" if new.bar > last_bar_before else "from its remnant"
        news = f"{what} is cut again on bar {new.bar}, {where}."
        if rack.rack_of(sawing.sheet.instance.stock):
            news += " If the job is booked, b books the change."
        self._go(place.bar, news, "warning")

    def _tick(self, bar: int, count: int) -> bool:
        self._ticks.append((bar, self.sawing.cut[bar]))
        return self._change(bar, count)

    def _change(self, bar: int, count: int) -> bool:
        if not self._stored(lambda: self.sawing.tick(bar, count)):
            return False
        self._go(bar)
        return True

    def _stored(self, change: Callable[[], None]) -> bool:
        """Make a change, and tell whether it reached the disk. If not, show a warning."""
        try:
            change()
        except InputError as error:
            self._go(self.view.place.bar, f"Not saved: {error}", "bad")
            return False
        return True

    def _go(self, bar: int, news: str = "", ink: Ink | None = None) -> None:
        self._show(Place(bar, self.sawing.cut[bar]), news, ink)

    def _show(self, place: Place, news: str = "", ink: Ink | None = None) -> None:
        self.view.place = place
        self.view.news = Line(news, ink)
        self.view.redraw()
