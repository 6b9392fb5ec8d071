"""The neighbourhoods and the objectives, written out plainly to check the kernels against."""

from itertools import combinations, permutations

from tests.solvers.search.watching import overflow


def neighbours(columns, moves, max_pieces=10**9):
    """The loads after each single move, swap, or exchange of two for one."""
    loads = [sum(column) for column in columns]
    for a, b in permutations(range(len(columns)), 2):
        has_knife = len(columns[b]) < max_pieces
        passed = list(columns[a]) if has_knife else []
        if moves > 1 and a < b:
            passed += [given - taken for given in columns[a] for taken in columns[b]]
        if moves > 2 and has_knife:
            passed += [sum(pair) - taken for pair in combinations(columns[a], 2) for taken in columns[b]]
        for length in passed:
            yield [load - length * (n == a) + length * (n == b) for n, load in enumerate(loads)]


def measure(loads, capacities, objective="balance"):
    """Less is better. On bars, spare room is worth more in one place than spread over many."""
    if capacities:
        squares = sum((load - capacity) ** 2 for load, capacity in zip(loads, capacities, strict=True))
        return overflow(loads, capacities), -squares
    return {
        "height": (max(loads),),
        "lines": (-min(loads),),
        "height-lines": (max(loads), -min(loads)),
        "balance": (max(loads), sum(load**2 for load in loads)),
    }[objective]
