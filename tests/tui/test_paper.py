"""A woodworker's job in the dashboard: boards in feet, the sheet, and the quote."""

from pathlib import Path

from tests.tui.user import dashboard

ORDER = """
unit = "in"
stock = [{ length = 40, cost = 9 }]
pieces = [{ length = 96, label = "stud", fields = { Wall = "7" } }]
"""


async def test_boards_stay_in_feet_and_the_sheet_and_the_quote_are_exported():
    Path("shed.toml").write_text(ORDER)
    Path("yard.csv").write_text("length (ft),price\n8,3.85\n")
    async with dashboard("shed.toml", "auto") as user:
        await user.press("W", "l", *"yard.csv", "enter")
        await user.sees("Add this list to them")
        await user.press("a")
        await user.sees("8' +any +3.85")
        await user.press("space")
        await user.sees("OPTIMAL.*1 x 8'")

        await user.press("e", "enter")
        await user.sees("Exported to shed.pdf")
        await user.press("e", *"shed.txt", *["tab"] * 5, *"wall", "enter")
        await user.until(Path("shed.txt").exists)
        await user.press("e", *"shed-quote.pdf", *["backspace"] * 3, *"txt", "enter")
        await user.until(Path("shed-quote.txt").exists)
    assert Path("shed.pdf").read_bytes().startswith(b"%PDF")
    assert "stud [Wall: 7]" in Path("shed.txt").read_text()
    assert "To pay for new stock  3.85" in Path("shed-quote.txt").read_text()
