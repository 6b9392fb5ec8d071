"""What stock without a price is charged, and where it must have one."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor, lcm

from cutstock.model.prices import PRICE_PLACES
from cutstock.model.rows import Stock


def with_worths(
    stock: tuple[Stock, ...], materials: Sequence[str | None], charges_owned: bool
) -> tuple[Stock, ...]:
    """Return the stock with a `worth` on the whole bars that are owned and have no cost.

    Beside stock that can be bought, they are free, so that nothing is bought that is on hand.
    """
    unpriced = [number for number, row in enumerate(stock) if row.owned and _lacks_price(row)]
    if not unpriced:
        return stock
    if charges_owned or all(row.owned for row in stock):
        worths = _worths_at_lowest_rate(stock, unpriced, materials)
    else:
        worths = dict.fromkeys(unpriced, Fraction(0))
    rows = list(stock)
    for number, worth in worths.items():
        rows[number] = replace(rows[number], worth=worth)
    return tuple(rows)


def rows_that_need_a_price(stock: Sequence[Stock], materials: Sequence[str | None]) -> list[int]:
    """Return the rows without a price that the order could buy, if other stock on sale has one.

    Such a bar would cost its length, and a length can't be added to money.
    """
    on_sale = {number: row for number, row in enumerate(stock) if not row.owned and row.quantity != 0}
    if not any(row.cost for row in on_sale.values()):
        return []
    serving = {None, *materials}
    return [number for number, row in on_sale.items() if _lacks_price(row) and row.material in serving]


def _lacks_price(row: Stock) -> bool:
    """An offcut needs no price, since it is free without one."""
    return row.cost is None and not row.offcut


def _worths_at_lowest_rate(
    stock: Sequence[Stock], unpriced: Sequence[int], materials: Sequence[str | None]
) -> dict[int, Fraction]:
    """Value each `unpriced` row at the lowest price per length that its material has, if it has one."""
    lowest_rates: dict[str | None, Fraction] = {}
    for row in stock:
        if row.cost and not row.offcut:
            rate = row.cost / row.length
            lowest_rates[row.material] = min(rate, lowest_rates.get(row.material, rate))

    first_material = materials[0] if materials else None
    worths: dict[int, Fraction] = {}
    for number in unpriced:
        row = stock[number]
        # Stock without a material serves every material, so its price counts too.
        serving = (row.material or first_material, None)
        rates = [lowest_rates[material] for material in serving if material in lowest_rates]
        if rates:
            worths[number] = min(rates) * row.length

    finest = 10**PRICE_PLACES
    if lcm(*(worth.denominator for worth in worths.values())) > finest:
        # Round down, so that such a bar is never dearer than a priced one.
        worths = {number: Fraction(floor(worth * finest), finest) for number, worth in worths.items()}
    return worths
