"""The rule of a feasible pattern: what one bin may hold. Solvers read it here, and nowhere else.

The sizes of a pattern's items add up to the bin's capacity at most, and their number to the cardinality.
`reduce` has already folded the kerf and the trims into the sizes and the capacities.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


class PatternRule(NamedTuple):
    """Where the user sets no limit, `cardinality` is the number of all the items."""

    capacities: tuple[int, ...]  # by bin type; a fabric has none, since its height is to be found
    cardinality: int

    def fault(self, bin_types: Ints, loads: Ints, counts: Ints) -> str | None:
        """Return why one of these patterns is infeasible, or None. `counts` are their numbers of items."""
        if (loads > np.array(self.capacities)[bin_types]).any():
            return "a bar is overfull"
        if counts.max(initial=0) > self.cardinality:
            return "a bar holds more than max_pieces"
        return None
