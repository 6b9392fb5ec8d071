"""The Stock pane: what the plan buys, takes from the rack and puts back. Before a plan, what is on hand."""

from collections.abc import Sequence
from typing import ClassVar

from rich.cells import cell_len
from textual.binding import Binding, BindingType

from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.text import counted, printable
from cutstock.render.buying import buying_list, kept_remnants, show_weight
from cutstock.render.drawing.canvas import PLAIN, Canvas, fit
from cutstock.render.drawing.look import Ink, Look
from cutstock.render.figures import has_prices, show_cost, show_objective
from cutstock.running.run import State
from tui.session.session import Session
from tui.widgets.canvas_widget import CanvasWidget

StockLine = tuple[str, Ink | None]
_MANY_ROWS = 500
_GAP = 3


class StockPane(CanvasWidget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "by(-1)", "Scroll", show=False),
        Binding("down", "by(1)", "Scroll", show=False),
        Binding("pageup", "by(-10)", "Scroll by ten lines", show=False),
        Binding("pagedown", "by(10)", "Scroll by ten lines", show=False),
    ]

    def __init__(self, session: Session, look: Look) -> None:
        super().__init__(session, look, "stock")
        self._top = 0
        self._sources: tuple[object, ...] = ()
        self._title = "Stock"
        self._sections: list[list[StockLine]] = []

    def draw(self, canvas: Canvas) -> None:
        self._work_out()
        columns = _columns(self._sections, canvas.width)
        lines = max(map(len, columns), default=0)
        self._top = max(0, min(self._top, lines - canvas.height))
        x = 0
        for column in columns:
            width = min(canvas.width - x, _width(column))
            for y, (text, ink) in enumerate(column[self._top : self._top + canvas.height]):
                canvas.put(x, y, fit(text, width), self.look.ink(ink) if ink else PLAIN)
            x += width + _GAP
        more = lines - self._top - canvas.height
        foot = [(f"{counted(more, 'more line')}: f enlarges", self.look.ink("faint"))] if more > 0 else None
        self.set_titles(self._title + ", out of date" * self.session.stale, foot)

    def action_by(self, lines: int) -> None:
        self._top += lines
        self.redraw()

    def on_mouse_scroll_down(self) -> None:
        self.action_by(3)

    def on_mouse_scroll_up(self) -> None:
        self.action_by(-3)

    def _work_out(self) -> None:
        """Anew only for another plan. One of many rows is slow to assemble, so it waits for the end."""
        session = self.session
        instance = session.recording.instance if session.recording else session.order
        frame = session.history.latest if session.history and session.state is not State.READY else None
        planned = frame and instance and (frame.event.plan or len(instance.pieces) <= _MANY_ROWS)
        sources = (
            (instance, frame.event.plan, *frame.best, *frame.bounds) if frame and planned else (instance,)
        )
        if list(map(id, sources)) == list(map(id, self._sources)):
            return
        self._sources, plan = sources, session.plan() if planned else None
        if instance and plan:
            bars = counted(sum(pattern.count for pattern in plan.patterns), "bar")
            cost = f", cost {show_objective(instance, plan.objective)}" * has_prices(instance)
            if plan.bound and plan.status == "feasible":
                cost += f", gap {float(plan.objective / plan.bound - 1):.1%}"
            self._title, self._sections = f"Stock: {bars}{cost}", _planned(instance, plan)
        else:
            self._title, self._sections = "Stock", _on_hand(instance) if instance else []


def _planned(instance: Instance, plan: Plan) -> list[list[StockLine]]:
    priced = has_prices(instance)
    buy, take = [], []
    for row in buying_list(instance, plan):
        bars = f"{row.quantity} x", instance.show_bar(row.length), row.material or ""
        if row.owned:
            take.append((*bars, row.shelf, row.id))
        else:
            cost = show_cost(instance, row.cost) if priced else ""
            buy.append((*bars, show_weight(instance, [row]), cost))
    keep = [
        (f"{row.quantity} x", instance.show_bar(row.length), row.material or "")
        for row in kept_remnants(instance, plan)
    ]
    uncut = [(f"{p.quantity} x", instance.show(p.length, True), p.label or "") for p in plan.uncut]
    sections = (
        _section("Not cut", uncut, "bad"),
        _section("Buy", buy) or [("Buy", "accent"), ("Nothing.", "faint")],
        _section("Take from the rack", take),
        _section("Back on the rack", keep),
    )
    return [section for section in sections if section]


def _on_hand(instance: Instance) -> list[list[StockLine]]:
    rows = [
        (
            f"{s.quantity} x" if s.quantity else "",
            instance.show_bar(s.length),
            s.material or "",
            s.shelf or "",
        )
        for s in instance.stock
        if s.owned and s.quantity != 0
    ]
    return [_section("On the rack", rows) or [("Nothing is on the rack.", "faint")]]


def _section(heading: str, rows: Sequence[Sequence[str]], ink: Ink = "accent") -> list[StockLine]:
    """Lay the rows out as a table. The first two columns, the count and the length, are right-aligned."""
    columns = []
    for place, cells in enumerate(zip(*rows, strict=True)):
        texts = list(map(printable, cells))
        if width := max(map(cell_len, texts)):
            is_figure = place < 2
            indent = "" if is_figure else " "
            columns.append([indent + fit(text, width, right=is_figure) for text in texts])
    lines: list[StockLine] = [(" ".join(cells).rstrip(), None) for cells in zip(*columns, strict=True)]
    return [(heading, ink), *lines] if rows else []


def _width(lines: list[StockLine]) -> int:
    return max(cell_len(text) for text, _ in lines)


def _columns(sections: list[list[StockLine]], width: int) -> list[list[StockLine]]:
    """The sections side by side. Where they don't fit so, the last ones go under one another."""
    columns = list(sections)
    while len(columns) > 1 and sum(_width(column) + _GAP for column in columns) - _GAP > width:
        columns[-2:] = [columns[-2] + columns[-1]]
    return columns
