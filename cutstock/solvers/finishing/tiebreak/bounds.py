"""Bounds that spare the tie-break a search: a plan's totals alone may prove that it is best."""

from typing import Any, NamedTuple

import numpy as np

from cutstock.solvers.finishing.tiebreak.neighbourhood import OPENED, REMNANT
from cutstock.solvers.finishing.tiebreak.table import PatternTable

# Past these, a bound costs more than the search that it saves.
FEW_BIN_TYPES = 12
_MOST_PURCHASES = 2_000


class _Purchase(NamedTuple):
    """What is left after some bins are bought: money, weight, and the size of the items to pack."""

    money: int
    weight: int
    unpacked: int


def is_at_bound(table: PatternTable, objective: int) -> bool:
    """Return whether the table's plan is surely best by this objective."""
    rows = table.rows[table.live[: table.used.live]]
    if objective == REMNANT and len(table.bin_types) == 1:
        return _has_longest_remnant(table, rows)
    if objective == OPENED and len(table.bin_types) <= FEW_BIN_TYPES:
        return _opens_least(table, rows)
    return False


def _has_longest_remnant(table: PatternTable, rows: Any) -> bool:
    """The emptiest bin must hold one item, and all that the others have no room for."""
    total_size = int(rows["count"] @ rows["load"])
    room_in_others = (int(rows["count"].sum()) - 1) * int(table.bin_types[0].capacity)
    least_load = max(table.sizes[-1], total_size - room_in_others)
    return bool(rows["load"].min() <= least_load)


def _opens_least(table: PatternTable, rows: Any) -> bool:
    """Try every purchase that costs no more and weighs less, to see that none has the capacity."""
    bin_types = table.bin_types
    used = np.zeros(len(bin_types), np.int64)
    np.add.at(used, rows["bin_type"], rows["count"])
    capacities, costs, weights = (bin_types[field].tolist() for field in ("capacity", "cost", "weight"))
    supplies = (bin_types["supply"] + used).tolist()
    plan_cost = sum(count * cost for count, cost in zip(used.tolist(), costs, strict=True))
    plan_weight = sum(count * weight for count, weight in zip(used.tolist(), weights, strict=True))

    purchases = [_Purchase(plan_cost, plan_weight - 1, int(rows["count"] @ rows["load"]))]
    for capacity, cost, weight, supply in zip(capacities, costs, weights, supplies, strict=True):
        if len(purchases) * min(supply, plan_weight // weight) > _MOST_PURCHASES:
            return False
        extended = []
        for left in purchases:
            most = min(supply, left.weight // weight)
            if cost:
                most = min(most, left.money // cost)
            extended += [
                _Purchase(left.money - n * cost, left.weight - n * weight, left.unpacked - n * capacity)
                for n in range(most + 1)
            ]
        purchases = extended
    return all(purchase.unpacked > 0 for purchase in purchases)
