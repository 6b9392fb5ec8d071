"""The state of a turn: the moves made, the cursor, and the piece that is picked up."""

from collections.abc import Sequence

from cutstock.render.drawing.scene import Arrow, Scene, layout_scene
from cutstock.solvers.inside import Move
from tui.turn.hand import Hand, HandMove, Place
from tui.turn.hint import best_move


class Game:
    """`remark` answers the last key, where the picture doesn't."""

    def __init__(self, start: Hand) -> None:
        self.hands = [start]
        self.moves: list[HandMove] = []
        self.held: Place | None = None
        self.remark = ""
        self.hinted: HandMove | None = None
        self.is_stuck = False  # whether the hint has found this layout to be a local optimum
        self.cursor = Place(0, 0)
        self.point(start.free_end(0))

    @property
    def hand(self) -> Hand:
        return self.hands[-1]

    @property
    def proposal(self) -> HandMove | None:
        """The move that letting go of the piece would make."""
        if self.held is None or self.held.bin == self.cursor.bin:
            return None
        return HandMove(self.held, self.cursor)

    def point(self, place: Place) -> None:
        """Move the cursor to the nearest piece, or with a piece in hand also to another bin's free end."""
        bin = max(0, min(place.bin, len(self.hand.bins) - 1))
        last = self.hand.free_end(bin).position
        if self.held is None or self.held.bin == bin:
            last -= 1
        self.cursor = Place(bin, max(0, min(place.position, last)))
        self.remark = ""

    def move_cursor(self, bins: int, pieces: int) -> None:
        """A piece in hand is carried over the ends of the bins, where it would be dropped."""
        bin = max(0, min(self.cursor.bin + bins, len(self.hand.bins) - 1))
        was_on_last = self.cursor.position >= self.hand.free_end(self.cursor.bin).position - 1
        if bins and (self.held or was_on_last):
            self.point(self.hand.free_end(bin))
        else:
            self.point(Place(bin, self.cursor.position + pieces))

    def pick_or_drop(self) -> None:
        if move := self.proposal:
            self._make(move)
        elif self.held:
            self.put_back()
        elif self.hand.item_at(self.cursor) is not None:
            self.held = self.cursor

    def put_back(self) -> None:
        place, self.held = self.held or self.cursor, None
        self.point(place)

    def undo(self) -> None:
        """Put back the piece in hand, or else take back the last move."""
        if self.held:
            self.put_back()
        elif self.moves:
            self.hands.pop()
            self._settle(self.moves.pop().source)
        else:
            self.remark = "There is no move to undo."

    def restart(self) -> None:
        del self.hands[1:], self.moves[:]
        self._settle(self.cursor)

    def hint(self) -> None:
        """Pick up the piece of the best move, and hold it over its place."""
        self.put_back()
        self.hinted = best_move(self.hand)
        self.is_stuck = self.hinted is None
        if self.hinted:
            self.held, self.cursor = self.hinted

    def scene(self, bounds: Sequence[int | None]) -> Scene:
        """Show the move that is being made, or else the last one."""
        hand = self.hand
        pieces: list[tuple[Place, int | None]] = []  # those to mark, each with the bin that it came from
        if self.held:
            pieces = [(self.held, None)]
        elif self.moves:
            source, target = self.moves[-1]
            pieces = [(target, source.bin)]
            if self.hands[-2].item_at(target) is not None:
                pieces.append((source, target.bin))
        marks = [
            Move(hand.row_of(place.bin), place.position, None if origin is None else hand.row_of(origin))
            for place, origin in pieces
        ]
        material = hand.bins[pieces[0][0].bin].problem if pieces else 0
        scene = layout_scene(hand.instance, hand.problems, hand.layouts, bounds, material, marks)
        if self.held:
            scene.arrows = self._proposed_arrows()
        return scene

    def _proposed_arrows(self) -> list[Arrow]:
        hand, move = self.hand, self.proposal
        if move is None or hand.objection(move):
            return []
        items = hand.problems[hand.bins[move.source.bin].problem].items
        arrows = []
        for start, end in ((move.source, move.target), (move.target, move.source)):
            item = hand.item_at(start)
            if item is not None:
                arrows.append(Arrow(start.bin, end.bin, items[item].length, proposed=True))
        return arrows

    def _make(self, move: HandMove) -> None:
        if objection := self.hand.objection(move):
            self.remark = objection
            return
        self.hands.append(self.hand.after(move))
        self.moves.append(move)
        self._settle(move.target)

    def _settle(self, cursor: Place) -> None:
        self.held = self.hinted = None
        self.is_stuck = False
        self.point(cursor)
