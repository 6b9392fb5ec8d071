"""The parts of the screen during a turn. Each draws the game as it stands."""

from textwrap import wrap

from textual import events
from textual.message import Message

from cutstock.model.text import counted
from cutstock.problem.origin import show_objective
from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Look
from cutstock.render.drawing.picture import Picture, arrange, headline, legend
from cutstock.render.drawing.view import View
from tui.turn import words
from tui.turn.game import Game
from tui.turn.hand import Place
from tui.turn.rivals import Rivals
from tui.widgets.canvas_widget import CanvasView

_RIGHT_BUTTON = 3
_HOW_TO_PLAY = (
    ("arrows", "point at a piece"),
    ("space", "pick it up"),
    ("space", "drop it, or swap"),
    ("u", "undo"),
    ("h", "show the best move"),
    ("1-6", "let a search go on"),
)


class TurnPane(CanvasView):
    def __init__(self, game: Game, rivals: Rivals, look: Look, id: str) -> None:
        super().__init__(look, id)
        self.game, self.rivals = game, rivals


class Board(TurnPane):
    """The fabric or the bars. A click picks a piece up and another drops it, and dragging does both."""

    class Changed(Message):
        pass

    def __init__(self, game: Game, rivals: Rivals, look: Look) -> None:
        super().__init__(game, rivals, look, "board")
        self._view = View()
        self._picture: Picture | None = None

    def draw(self, canvas: Canvas) -> None:
        scene = self.game.scene(self.rivals.bounds)
        # A piece in hand keeps its own colour under the cursor.
        is_on_held = self.game.cursor == self.game.held
        self._view.cursor = self.game.hand.free_end(self.game.cursor.bin) if is_on_held else self.game.cursor
        self._picture = arrange(scene, self._view, canvas.width, canvas.height)
        canvas.paste(0, 0, self._picture.draw(self.look))
        name = "Your fabric" if scene.instance.columns else "Your bars"
        foot = legend(scene, self.look, canvas.width - 2, in_hand=self.game.held is not None)
        self.set_titles(f"{name}: {', '.join(headline(scene))}", foot)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.button == _RIGHT_BUTTON:
            self.game.undo()
        elif place := self._place_at(event):
            self.game.point(place)
            self.game.pick_or_drop()
        self.post_message(self.Changed())

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self.game.held and (place := self._place_at(event)) and place != self.game.cursor:
            self.game.point(place)
            self.post_message(self.Changed())

    def on_mouse_up(self, event: events.MouseUp) -> None:
        place, held = self._place_at(event), self.game.held
        if held and place and place.bin != held.bin:
            self.game.point(place)
            self.game.pick_or_drop()
            self.post_message(self.Changed())

    def on_mouse_scroll_down(self) -> None:
        self._scroll(1)

    def on_mouse_scroll_up(self) -> None:
        self._scroll(-1)

    def _scroll(self, bins: int) -> None:
        self.game.move_cursor(bins, pieces=0)
        self.post_message(self.Changed())

    def _place_at(self, event: events.MouseEvent) -> Place | None:
        offset = event.get_content_offset(self)
        found = self._picture.hit(*offset) if self._picture and offset else None
        return Place(*found) if found else None


class Score(TurnPane):
    def draw(self, canvas: Canvas) -> None:
        hand, look = self.game.hand, self.look
        self.set_titles(words.measure(hand).capitalize())
        y = 0
        for name, figure, ink in words.score_lines(hand, self.rivals):
            canvas.put(0, y, name)
            canvas.put(canvas.width - len(figure) - 1, y, f" {figure}", look.ink(ink))
            y += 1
        verdict, ink = words.verdict(hand, self.rivals)
        for text, style in ((verdict, look.ink(ink)), (self._trail(canvas.width), look.ink("faint"))):
            if text:
                y += 1
            for line in wrap(text, max(1, canvas.width)):
                canvas.put(0, y, line, style)
                y += 1
        top = canvas.height - len(_HOW_TO_PLAY)
        if top > y:
            for y, (key, meaning) in enumerate(_HOW_TO_PLAY, top):
                canvas.put(0, y, key, look.ink("accent"))
                canvas.put(len("arrows "), y, meaning, look.ink("faint"))

    def _trail(self, width: int) -> str:
        """List the results after as many of the latest moves as fit."""
        hands = self.game.hands
        if len(hands) == 1:
            return ""
        figures = [show_objective(hand.instance, hand.objective) for hand in hands[-width:]]
        while len(figures) > 2 and len(" > ".join(figures)) > width:
            del figures[0]
        return self.look.pick(" → ", " > ").join(figures)


class Heading(TurnPane):
    def __init__(self, game: Game, rivals: Rivals, look: Look, name: str) -> None:
        super().__init__(game, rivals, look, "turn-heading")
        self._order_name = name

    def draw(self, canvas: Canvas) -> None:
        look = self.look
        canvas.put(1, 0, self._order_name, look.ink("accent"))
        state, moves = " YOUR TURN ", f"  {counted(len(self.game.moves), 'move'):<10}"
        x = canvas.put(canvas.width - len(state) - len(moves) - 1, 0, " ")
        x = canvas.put(x, 0, state, look.ink("moved") + look.ink("cursor"))
        canvas.put(x, 0, moves)


class Prompt(TurnPane):
    def draw(self, canvas: Canvas) -> None:
        game = self.game
        is_hint = game.is_stuck or (game.hinted is not None and game.hinted == game.proposal)
        style = self.look.ink("moved") if is_hint else PLAIN
        for y, line in enumerate(wrap(words.prompt(game, self.rivals), max(1, canvas.width - 2))):
            canvas.put(1, y, line, style)


class Keys(TurnPane):
    def draw(self, canvas: Canvas) -> None:
        hints = [("space", "drop" if self.game.held else "pick up"), ("u", "undo"), ("h", "hint")]
        hints += [("1-6", "hand over"), ("e", "export"), ("esc", "back"), ("?", "help")]
        if canvas.width > 100:
            hints[-2:-2] = [("r", "start again")]
            hints.append(("q", "quit"))
        x = 1
        for key, label in hints:
            x = canvas.put(x, 0, key, self.look.ink("accent"))
            x = canvas.put(x, 0, f" {label}  ")
