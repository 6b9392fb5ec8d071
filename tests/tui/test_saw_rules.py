"""The dashboard under the rules of the saw."""

from tests.tui.user import LARGE, dashboard


async def test_only_a_proved_plan_is_called_optimal():
    async with dashboard("frames", "auto", LARGE, iterations=1) as user:
        await user.press("escape", "i", "space")
        await user.until(lambda: user.session.frame.event.plan)
        assert "optimal" not in (await user.still()).lower().replace("not proved optimal", "")
    async with dashboard("frames", "auto", LARGE) as user:
        await user.press("escape", "i", "space")
        await user.sees("OPTIMAL.*Proved optimal")
