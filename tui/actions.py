"""Everything that a key can do from any pane. The bindings, the help and the palette come from this list."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from textual.binding import Binding, BindingType
from textual.keys import key_to_character

from cutstock.solvers.registry import BUILT_IN
from tui.watching.story import offers_race

if TYPE_CHECKING:
    from tui.app import CutstockApp


class Action(NamedTuple):
    """`do` may be a coroutine function. An action that `asks` opens a dialog, and never two of it."""

    name: str
    keys: str
    help: str
    do: Callable[["CutstockApp"], object]
    when: Callable[["CutstockApp"], object] = lambda app: True
    asks: bool = False


def _choose(name: str, app: "CutstockApp") -> None:
    app.choose_solver(name)


# fmt: off
GROUPS: dict[str, list[Action]] = {
    "Run": [
        Action("toggle", "space,f5", "Start, pause or resume", lambda a: a.session.toggle()),
        Action("step", "n,f6", "Step one iteration", lambda a: a.session.step(fine=False)),
        Action("move", "m,f9", "Step one move, kick, candidate or ant", lambda a: a.session.step(fine=True)),
        Action("faster", "plus,equals_sign", "Go faster", lambda a: a.session.change_speed(faster=True)),
        Action("slower", "minus", "Go slower", lambda a: a.session.change_speed(faster=False)),
        Action("stop", "x,f7", "Stop and keep the best", lambda a: a.session.stop()),
        Action("restart", "r,f8", "Restart", lambda a: a.session.restart()),
        *(
            Action(solver.name, str(number), f"Choose {solver.name}", partial(_choose, solver.name))
            for number, solver in enumerate(BUILT_IN, 1)
        ),
    ],
    "Files": [
        Action("open", "o,f3", "Open a file, a recent one or a sample", lambda a: a.desk.open()),
        Action("new", "ctrl+n", "Begin a new, empty order", lambda a: a.desk.new()),
        Action("columns", "I", "Change how the list's columns are read", lambda a: a.desk.read_again(),
               lambda a: a.desk.is_imported),
        Action("save", "ctrl+s,f4", "Save the order", lambda a: a.desk.save()),
        Action("save_as", "S", "Save the order under another name", lambda a: a.desk.save(elsewhere=True)),
        Action("export", "e,f2", "Export the plan", lambda a: a.desk.export()),
        Action("quit", "q,ctrl+q,ctrl+c", "Quit", lambda a: a.desk.quit()),
    ],
    "Race and rewind": [
        Action("race", "v", "Race solvers, or one solver's parameters", lambda a: a.ask_race(), asks=True),
        Action("rugged", "g", "Race the five searches on rugged", lambda a: a.race_on_rugged(),
               lambda a: offers_race(a.session)),
        Action("watch", "w", "Watch the next racer", lambda a: a.session.view_next(),
               lambda a: a.session.racing),
        Action("back", "comma", "Go back a frame", lambda a: a.session.rewind(lambda tape: tape.move(-1))),
        Action("forth", "full_stop", "Go forward a frame",
               lambda a: a.session.rewind(lambda tape: tape.move(1)), lambda a: a.session.tape),
        Action("worse", "less_than_sign", "Go back to an improvement",
               lambda a: a.session.rewind(lambda tape: tape.jump(-1))),
        Action("better", "greater_than_sign", "Go forward to an improvement",
               lambda a: a.session.rewind(lambda tape: tape.jump(1)), lambda a: a.session.tape),
        Action("earlier", "h", "See or compare earlier runs", lambda a: a.ask_earlier(), asks=True),
        Action("record", "R", "Save the run as a recording", lambda a: a.desk.record(),
               lambda a: a.session.frame),
    ],
    "View": [
        Action("inside", "i", "Show or hide the inside of the solver", lambda a: a.dashboard.switch_inside()),
        Action("best", "b", "Show the current layout or the best", lambda a: a.session.switch_layout()),
        Action("enlarge", "f", "Maximise the pane, or restore it", lambda a: a.dashboard.enlarge()),
        Action("zoom", "z", "Zoom in", lambda a: a.dashboard.drawing.zoom(inward=True)),
        Action("unzoom", "Z", "Zoom out", lambda a: a.dashboard.drawing.zoom(inward=False)),
        Action("turn", "t", "Turn the layout", lambda a: a.dashboard.turn()),
        Action("colour", "c", "Colour by length or by customer", lambda a: a.dashboard.drawing.recolour()),
        Action("axis", "X", "Chart by iteration or by time", lambda a: a.dashboard.quality.switch_axis()),
        Action("scale", "L", "Chart linear or logarithmic", lambda a: a.dashboard.quality.switch_scale()),
        Action("theme", "T", "Switch between the dark theme and the light", lambda a: a.switch_theme()),
        Action("palette", "colon,ctrl+p", "Find a command", lambda a: a.show_palette(), asks=True),
        Action("help", "question_mark,f1", "Show all the keys", lambda a: a.show_help(), asks=True),
    ],
}
# fmt: on
ACTIONS = {action.name: action for group in GROUPS.values() for action in group}


def bindings(typed: bool) -> list[BindingType]:
    """Keys that type something are the main screen's. The others are the app's, and so work in a dialog."""
    return [
        Binding(key, f"app.perform({action.name!r})", action.help, show=False, priority=True)
        for action in ACTIONS.values()
        for key in action.keys.split(",")
        if (_character(key) is not None) == typed
    ]


def show_key(key: str) -> str:
    if (character := _character(key)) and character != " ":
        return character
    return key.upper() if key[1:].isdigit() else {"escape": "esc"}.get(key, key)


def _character(key: str) -> str | None:
    character = {"plus": "+", "minus": "-", "slash": "/"}.get(key) or key_to_character(key)
    return character if character and character.isprintable() else None
