"""A watcher of the local search sees what its scans have cost, and why it ends."""

from cutstock.solvers.inside import Figure
from cutstock.solvers.search import steps
from cutstock.solvers.search.core.board import Board
from cutstock.solvers.search.core.pacing import Panels
from cutstock.solvers.search.core.working import WorkingLayout
from cutstock.solvers.search.narration.wording import Wording


def panels(board: Board, step: steps.SearchStep, words: Wording) -> Panels:
    moves_made = Figure("moves made", f"{board.last_move.number:,}")
    judged_in_all = Figure("judged in all", f"{board.meter.evaluations:,}")
    return Panels(parts=[*scan_figures(board), moves_made, judged_in_all])


def scan_figures(board: Board) -> list[Figure]:
    """Return the counts of the scan that found the move being shown, or else of the scan under way."""
    counts = board.last_move if board.last_move.is_latest_step else board.scan
    return [Figure("neighbours judged", f"{counts.judged:,}"), Figure("improving", f"{counts.improving:,}")]


def why_stuck(working: WorkingLayout, moves: int) -> steps.Stuck:
    loads = working.loads().tolist()
    highest, lowest = max(loads), min(loads)
    return steps.Stuck(
        moves=moves,
        level=working.level(),
        high=loads.index(highest),
        ties=loads.count(highest),
        low=loads.index(lowest),
        shortest=lowest,
    )
