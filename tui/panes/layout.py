"""The Layout pane: the drawing, with a cursor that scrolls it."""

from dataclasses import replace
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType

from cutstock.render.drawing.canvas import Canvas
from cutstock.render.drawing.compose import draw, overview
from cutstock.render.drawing.look import By, Dyes, Look
from cutstock.render.drawing.window import Cursor, View, Window
from tui.panes.layout_content import Picture, Pictures, buying_notes, describe, key
from tui.session.session import Session
from tui.widgets.canvas_widget import CanvasWidget

_MOST_ZOOM = 2**20


class LayoutPane(CanvasWidget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "arrow(0, -1)", "Move the cursor from piece to piece", show=False),
        Binding("down", "arrow(0, 1)", "Move the cursor from piece to piece", show=False),
        Binding("left", "arrow(-1, 0)", "Move the cursor from piece to piece", show=False),
        Binding("right", "arrow(1, 0)", "Move the cursor from piece to piece", show=False),
        Binding("pageup", "page(-1)", "Scroll by a page", show=False),
        Binding("pagedown", "page(1)", "Scroll by a page", show=False),
        Binding("home", "page(-1000000)", "Go to the first or the last", show=False),
        Binding("end", "page(1000000)", "Go to the first or the last", show=False),
        Binding("escape", "point(None)", "Put the cursor away", show=False),
    ]

    def __init__(self, session: Session, look: Look) -> None:
        super().__init__(session, look, "layout")
        self.view = View()
        self.by: By = "length"
        self.lists_stock = True  # unless the Stock pane does
        self._pictures = Pictures(session)
        self._dyes: Dyes | None = None
        self._window: Window | None = None
        self._followed: Picture | None = None

    def draw(self, canvas: Canvas) -> None:
        picture, session = self._pictures.current(), self.session
        who = f" of {session.history.name}" if session.history and session.racing else ""
        who += f", seed {session.history.options.seed}" if session.history and session.seeds > 1 else ""
        title = (
            f"Layout{who}: {'best' if session.shows_best else 'current'}" + ", out of date" * session.stale
        )
        if picture and picture.is_first_fit:
            title = "Layout: a first fit, for now"
        if picture is None or not len(picture.scene):
            self._window = None
            self.set_titles(title)
            words = "No piece can be cut." if picture and picture.plan else "No layout yet."
            canvas.put(0, canvas.height // 2, words.center(canvas.width), self.look.ink("faint"))
            return
        scene, view = picture.scene, self.view
        if not self._dyes or self._dyes.instance is not scene.instance or self._dyes.by != self.by:
            self._dyes = Dyes(scene.instance, self.by)
        notes = (
            buying_notes(scene, picture.plan, canvas.height // 3) if picture.plan and self.lists_stock else []
        )
        height = canvas.height - len(notes)
        whole = Window(scene, replace(view), canvas.width, height)
        scrolls = whole.shown < whole.slots and height > 4
        window = self._window = Window(scene, view, canvas.width, height - scrolls, self.look.solid)
        self._follow(picture, window)
        canvas.paste(0, 0, draw(window, self.look, self._dyes))
        if scrolls:
            canvas.paste(window.margin, height - 1, overview(window, self.look, canvas.width - window.margin))
            canvas.put(0, height - 1, "all".rjust(window.margin - 1), self.look.ink("faint"))
        for y, (heading, ink, text) in enumerate(notes, height):
            canvas.put(0, y, heading, self.look.ink(ink))
            canvas.put(6, y, text)
        last = min(window.slots, view.top + window.shown)
        title += f", {view.top + 1:,}-{last:,} of {window.slots:,}" * (scrolls and not window.headings)
        title += f", zoom {view.zoom}x" * (view.zoom > 1)
        if view.cursor:
            self.set_titles(title, [(describe(scene, view.cursor), self.look.ink("strong"))])
        else:
            self.set_titles(
                title,
                key(
                    scene,
                    self.look,
                    self._dyes,
                    view.upright,
                    not (session.shows_best or picture.is_first_fit),
                ),
            )

    def zoom(self, inward: bool) -> None:
        view, window = self.view, self._window
        zoom = min(_MOST_ZOOM, view.zoom * 2) if inward else max(1, view.zoom // 2)
        if window:
            # Columns differ at their far ends, so that is the part to keep in sight.
            anchor = window.cells if window.scene.instance.columns else 0
            view.offset = (view.offset + anchor) * zoom // view.zoom - anchor
        view.zoom = zoom
        self.redraw()
        self.action_point(view.cursor)

    def recolour(self) -> None:
        self.by = "customer" if self.by == "length" else "length"

    def action_point(self, cursor: Cursor | None) -> None:
        self.view.cursor = cursor
        if self._window and cursor:
            self._window.reveal(*cursor)
        self.redraw()

    def action_arrow(self, right: int, down: int) -> None:
        lanes, pieces = (right, -down) if self.view.upright else (down, right)
        self._move(lanes, pieces) if self.view.cursor else self._move(0, 0)

    def action_page(self, pages: int) -> None:
        if self._window:
            self._scroll(pages * self._window.shown)

    def on_mouse_scroll_down(self) -> None:
        self._scroll(3)

    def on_mouse_scroll_up(self) -> None:
        self._scroll(-3)

    def on_click(self, event: events.Click) -> None:
        if self._window and (place := event.get_content_offset(self)):
            self.action_point(self._window.hit(*place))

    def _scroll(self, slots: int) -> None:
        self.view.top += slots
        self._move(slots, 0) if self.view.cursor else self.redraw()

    def _move(self, lanes: int, pieces: int) -> None:
        if not (window := self._window):
            return
        scene, view = window.scene, self.view
        first = min(
            len(scene) - 1, next(n for s in (0, 1) if (n := window.lane_in(view.top + s)) is not None)
        )
        index, piece = view.cursor or (first, scene.lane(first).piece_at(view.offset / window.scale))
        lane, index = scene.lane(index), max(0, min(len(scene) - 1, index + lanes))
        if lanes and lane.blocks:
            start, block = lane.piece(piece)
            piece = scene.lane(index).piece_at(start + block.pitch / 2)
        self.action_point((index, max(0, min(scene.lane(index).pieces - 1, piece + pieces))))

    def _follow(self, picture: Picture, window: Window) -> None:
        """Keep the cursor on a piece. Without one, scroll to each move of a run that can be followed."""
        scene, session = picture.scene, self.session
        if self.view.cursor:
            index = min(self.view.cursor[0], len(scene) - 1)
            self.view.cursor = index, max(0, min(self.view.cursor[1], scene.lane(index).pieces - 1))
        elif picture is not self._followed and picture.focus is not None and not session.rushing:
            window.reveal(picture.focus)
        self._followed = picture
