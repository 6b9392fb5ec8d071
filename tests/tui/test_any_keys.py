"""No sequence of keys crashes the dashboard or loses an edit. TEST_EXAMPLES=500 makes a longer search."""

import asyncio
import os
import tempfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import cutstock
from cutstock.render.drawing.look import Look
from tests.tui.user import SMALL, dashboard
from tui.actions import ACTIONS
from tui.app import FULL_COLOUR
from tui.dialogs.question import QuestionDialog
from tui.document.recovery import claim_orphans
from tui.panes.layout import LayoutPane
from tui.panes.order import OrderPane

ORDERS = (
    "columns = 3\npieces = [{length = 6, quantity = 7}, {length = 2.5, quantity = 5, customer = '[/a]'}]",
    "unit = 'in'\nstock = [{length = 96}]\npieces = [{length = '22 1/2', quantity = 5, material = '柱'}]",
)
# A key that goes by its name, such as "slash", types nothing. So no path can leave the test's folder.
BOUND = [key for action in ACTIONS.values() for key in action.key_names]
BOUND += [
    key for pane in (OrderPane, LayoutPane) for binding in pane.BINDINGS for key in binding.key.split(",")
]
KEYS = st.sampled_from([*BOUND, *"0y.'-,", "backspace", *["enter", "tab", "shift+tab", "escape"] * 6])
PHRASES = st.sampled_from(
    [
        ["escape", "escape"],
        ["a", "4", "enter"],
        ["l", *"2 x 3", "enter", "enter"],
        ["end", "up", "enter"],
        ["v", "space", "right", "enter"],
        ["v", "v", "enter"],
        [":", *"turn the", "enter"],
        ["o", *"workshop", "enter"],
        ["o", *"list.csv", "enter", "9", "enter"],
        ["q", "down", "enter"],
    ]
)
BURSTS = st.lists(st.lists(KEYS, min_size=1, max_size=3) | PHRASES, min_size=12, max_size=20)


async def play(order, size, look, bursts):
    Path("order.toml").write_text(order, encoding="utf-8")
    Path("list.csv").write_text("Length,Qty\n4,2\n")
    discarded, lost, close = [], [], QuestionDialog.close

    def answer(question, letter):
        if letter == "d":
            discarded.append(document.draft)
        close(question, letter)

    def open_another(*arguments, **keywords):
        if not is_accounted_for():
            lost.append(document.draft)
        opening(*arguments, **keywords)

    def is_accounted_for():
        if document.unsaved:
            return document.draft in discarded
        home = document.origin.home
        return not home or cutstock.load(home) == document.instance

    with patch.object(QuestionDialog, "close", answer):
        async with dashboard("order.toml", "ls", size, 100, look) as user:
            document, opening = user.document, user.document.open
            document.open = open_another
            await user.focus("order")
            await user.press("D")
            for burst in bursts:
                if user.app.return_code is None:
                    await user.press(*burst)
    orphans, faults = claim_orphans()
    for orphan in orphans:
        orphan.release()
    assert lost == faults == []
    assert is_accounted_for() or document.draft in [orphan.work.draft for orphan in orphans]


@settings(
    max_examples=int(os.environ.get("TEST_EXAMPLES", 4)),
    derandomize=True,
    phases=[Phase.generate],  # shrinking would take minutes, and the keys that failed are printed
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    st.sampled_from(ORDERS),
    st.sampled_from([SMALL, (120, 32)]),
    st.sampled_from([FULL_COLOUR, Look()]),
    BURSTS,
)
def test_no_keys_crash_it_or_lose_an_edit(stand_ins, order, size, look, bursts):
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        patch.dict(os.environ, XDG_STATE_HOME=folder),
    ):
        asyncio.run(play(order, size, look, bursts))
