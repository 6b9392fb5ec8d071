"""What the screen says during a turn: the score, the verdict, and what the next key would do."""

from fractions import Fraction
from typing import NamedTuple

from cutstock.model.text import counted
from cutstock.problem.origin import show_objective
from cutstock.render.drawing.look import Ink
from cutstock.render.figures import has_prices
from tui.turn.game import Game
from tui.turn.hand import Hand, HandMove, Place
from tui.turn.rivals import Result, Rivals


class ScoreLine(NamedTuple):
    name: str
    figure: str
    ink: Ink


def measure(hand: Hand) -> str:
    if hand.instance.columns:
        return "height"
    return "cost" if has_prices(hand.instance) else "new stock"


def score_lines(hand: Hand, rivals: Rivals) -> list[ScoreLine]:
    """Set the user's result beside those of the solvers. The word optimum needs a proof."""
    bound = _bound(hand, rivals)
    yours = ScoreLine("You", _show(hand, hand.objective), "good" if is_optimal(hand, rivals) else "moved")
    lines = [yours]
    if hand.overflow:
        lines.append(ScoreLine("  overfull by", hand.instance.show(hand.overflow), "bad"))
    if hand.uncut:
        lines.append(ScoreLine("  pieces uncut", f"{hand.uncut:,}", "bad"))
    lines.append(ScoreLine("Local search", _figure(hand, rivals.local_search), "accent"))
    found = [_value(rivals.local_search), _value(rivals.exact), hand.objective if _is_plan(hand) else None]
    if bound is not None and bound in found:
        return [*lines, ScoreLine("Optimum, proved", _show(hand, bound), "good")]
    lines.append(ScoreLine("Exact solver", _figure(hand, rivals.exact), "accent"))
    if bound is not None:
        lines.append(ScoreLine("None is below", _show(hand, bound), "good"))
    return lines


def is_optimal(hand: Hand, rivals: Rivals) -> bool:
    return _is_plan(hand) and hand.objective == _bound(hand, rivals)


def verdict(hand: Hand, rivals: Rivals) -> tuple[str, Ink]:
    theirs = _value(rivals.local_search)
    if hand.overflow:
        return "The pieces don't fit their bars, so this is not a plan yet.", "bad"
    if is_optimal(hand, rivals):
        beaten = " You beat local search." if theirs is not None and hand.objective < theirs else ""
        return f"Optimal! No layout is better.{beaten}", "good"
    if theirs is None or hand.uncut:
        return "", "faint"
    if hand.objective < theirs:
        return "You beat local search.", "good"
    if hand.objective == theirs:
        return "You are level with local search. Can you beat it?", "strong"
    return (
        f"From the same start, local search does better by {_show(hand, hand.objective - theirs)}.",
        "faint",
    )


def prompt(game: Game, rivals: Rivals) -> str:
    """Say what has just happened, or what to do next."""
    hand = game.hand
    noun, across, along = ("column", "←→", "↓") if hand.instance.columns else ("bar", "↑↓", "←")
    if game.remark:
        return game.remark
    if move := game.proposal:
        if objection := hand.objection(move):
            return objection
        if move != game.hinted:
            return f"Press space to {_move(hand, move, noun)}. {_effect(hand, hand.after(move))}"
        gain = ", but the columns get more even" if hand.instance.columns else ", but it gathers spare room"
        effect = _effect(hand, hand.after(move), gain)
        return f"Hint: it is best to {_move(hand, move, noun)}. {effect} Space does it."
    if game.held:
        piece = _piece(hand, game.held)
        return (
            f"Carry the {piece} to another {noun} with {across}. There, {along} picks a piece to swap it for."
        )
    if is_optimal(hand, rivals):
        return "Nothing is left to gain. Press e to export your plan, or r to start again."
    if game.is_stuck:
        return (
            "You are in a local optimum: no single move or swap helps. "
            "Make it worse on purpose to get out, or press 3 to see how ils does that."
        )
    goal = "Make the highest column as low as you can."
    if not hand.instance.columns:
        goal = "Fit the pieces on as little stock as you can."
    return f"{goal} Point at a piece with the arrows, and pick it up with space."


def _move(hand: Hand, move: HandMove, noun: str) -> str:
    source, target = (f"{noun} {hand.row_of(place.bin) + 1}" for place in move)
    if hand.item_at(move.target) is None:
        return f"move the {_piece(hand, move.source)} from {source} to {target}"
    return f"swap the {_piece(hand, move.source)} in {source} for the {_piece(hand, move.target)} in {target}"


def _effect(before: Hand, after: Hand, other_gain: str = "") -> str:
    if after.overflow != before.overflow:
        name = "overflow"
        was = before.instance.show(before.overflow)
        now = after.instance.show(after.overflow)
    else:
        name = measure(before)
        was = _show(before, before.objective)
        now = _show(after, after.objective)
    if was != now:
        return f"The {name} goes from {was} to {now}."
    return f"The {name} stays at {now}{other_gain}."


def _piece(hand: Hand, place: Place) -> str:
    bin = hand.bins[place.bin]
    return hand.problems[bin.problem].origin.show_piece(bin.items[place.position])


def _is_plan(hand: Hand) -> bool:
    return not hand.overflow and not hand.uncut


def _bound(hand: Hand, rivals: Rivals) -> Fraction | None:
    total = Fraction()
    for problem, bound in zip(hand.problems, rivals.bounds, strict=True):
        if bound is None:
            return None
        total += problem.origin.objective(bound)
    return total


def _value(result: Result) -> Fraction | None:
    """A plan that leaves pieces out doesn't compare."""
    return result.plan.objective if result.plan and not result.plan.uncut else None


def _figure(hand: Hand, result: Result) -> str:
    if result.plan is None:
        return "no plan" if result.has_ended else "working"
    if uncut := sum(piece.quantity for piece in result.plan.uncut):
        return f"{counted(uncut, 'piece')} uncut"
    return _show(hand, result.plan.objective)


def _show(hand: Hand, objective: Fraction) -> str:
    return show_objective(hand.instance, objective)
