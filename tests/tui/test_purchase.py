"""The kerf, prices and allowances in the dashboard."""

import json
from pathlib import Path

from cutstock.formats.loading import Overrides
from tests.tui.user import LARGE, dashboard


async def test_a_list_is_asked_its_kerf_and_its_plan_is_weighed():
    Path("list.txt").write_text("3 x 3900 mm\n")
    Path("mill.txt").write_text("12 m 0.888 kg/m 750/t\n")
    overrides = Overrides(stock_file=("mill.txt",), allowance="5", sets=2)
    async with dashboard("list.txt", "fill", LARGE, overrides=overrides) as user:
        await user.sees("no kerf is given")
        await user.press("4", "enter")
        await user.sees("Allowance +5 .*Sets +2 ")
        await user.press("enter")
        await user.sees("fill +READY")
        await user.press("space")
        await user.sees(r"2 x 12000 mm +21\.3 kg +cost 15\.98")
        order = user.document.instance
        assert (order.kerf, order.pieces[0].length, user.pieces) == (4, 3905, [(3900, 6)])


async def test_an_order_that_lacks_a_price_opens_and_says_so():
    stock = [{"length": 6000, "cost": 40}, {"length": 7500}]
    Path("order.json").write_text(json.dumps({"stock": stock, "pieces": [{"length": 900}]}))
    async with dashboard(size=LARGE) as user:
        await user.press("o", *"order.json", "enter")
        await user.sees("Can't run:.*no price is given for 7500")


async def test_a_new_order_of_bars_needs_its_kerf():
    Path("order.toml").write_text("stock = [{length = 6000}]\npieces = [{length = 900}]")
    async with dashboard("order.toml", "fill", LARGE) as user:
        await user.press("ctrl+n", "enter")
        await user.sees("no kerf is given")
        await user.press("3", "enter")
        await user.until(lambda: user.document.draft.kerf == 3)
