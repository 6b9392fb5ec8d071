"""The table of who leads a race."""

from rich.cells import cell_len

from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.look import Look
from cutstock.running.history import Recording
from cutstock.running.run import State
from tui.charts.racers import letter
from tui.session import figures
from tui.session.session import Session
from tui.session.standings import RacerStanding, standings
from tui.session.story import ending
from tui.widgets.cell_grid import fit

_NAME = ""  # the heading of the racers' names
_MARGIN = 5  # for the place and the letter
_LEAST_NAME_WIDTH = 6


def ranking_table(session: Session, recording: Recording, room: int, look: Look) -> Canvas:
    """Where it would be wider than `room`, the least telling columns are left out."""
    ranking = standings(recording, session.frames)
    rows = [_cells(session, recording, standing) for standing in ranking]
    widths = {heading: max(len(heading), *(cell_len(row[heading]) for row in rows)) for heading in rows[0]}

    def table_width() -> int:
        return _MARGIN + sum(widths.values()) + len(widths) - 1

    for heading in ("evals", "iter", "ended", "mean"):
        if table_width() > room:
            widths.pop(heading, None)
    widths[_NAME] = max(_LEAST_NAME_WIDTH, widths[_NAME] - max(0, table_width() - room))

    table = Canvas(table_width(), len(rows) + 1)
    x = _MARGIN
    for heading, width in widths.items():
        is_number = heading not in (_NAME, "ended")
        table.put(x, 0, fit(heading, width, right=is_number), look.ink("faint"))
        for y, row in enumerate(rows, start=1):
            style = look.ink("good") if row[heading] == "optimal" else PLAIN
            table.put(x, y, fit(row[heading], width, right=is_number), style)
        x += width + 1
    for y, standing in enumerate(ranking, start=1):
        place = 1 + sum(other.rank < standing.rank for other in ranking)
        pointer = ">" if session.viewed in standing.runs else " "
        table.put(0, y, f"{pointer}{place}", look.ink("strong"))
        table.put(3, y, letter(standing.racer), look.line(standing.racer) + look.ink("cursor"))
    return table


def _cells(session: Session, recording: Recording, standing: RacerStanding) -> dict[str, str]:
    """A racer's cells, by their headings. The last three are those of the seed on screen."""
    run = session.heat[standing.racer]
    history, frame = recording.histories[run], session.frames[run]
    cells = {_NAME: history.name, "wins": f"{standing.wins}/{len(standing.runs)}"}
    if session.state is State.READY:
        cells["wins"] = figures.NONE
    cells["best"] = figures.show_value(recording.instance, standing.best)
    if len(standing.runs) > 1:
        mean = standing.mean and round(standing.mean, 1 if standing.mean > 10 else 2)
        cells["mean"] = figures.show_value(recording.instance, mean)
    cells["iter"] = figures.show_count(frame.event.iteration if frame else 0).rjust(5)
    cells["evals"] = figures.show_count(frame.event.evaluations if frame else 0).rjust(5)
    has_ended = frame and frame.event.event == "done"
    cells["ended"] = (ending(history) if has_ended else "").ljust(7)
    return cells
