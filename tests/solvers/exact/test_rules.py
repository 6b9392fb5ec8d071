"""Each rule of the checker against brute force: no step that it accepts may lose a case's last plan."""

import random
from collections import Counter
from itertools import combinations, product

from cutstock.audit import tree
from cutstock.audit.case import Case, CaseBin, CaseItem
from cutstock.audit.replay import FalseProof, Step


def has_plan(case, conflicts=frozenset()):
    pieces = [number for number, item in enumerate(case.items) for _ in range(item.demand)]
    tops = [bin_.high + 1 for bin_ in case.bins]

    def fits(held, capacity):
        return (
            sum(case.items[i].size for i in held) <= capacity
            and sum(case.items[i].pieces for i in held) <= case.cardinality
            and conflicts.isdisjoint(combinations(held, 2))
        )

    def is_allowed(purchase):
        cost = sum(n * bin_.cost for n, bin_ in zip(purchase, case.bins, strict=True))
        kept = (sign * sum(purchase[row] for row in rows) >= least for rows, sign, least in case.totals)
        return cost <= case.budget and all(kept)

    def place(pieces, bars, allowance):
        used = Counter(row for row, _ in bars)
        paid = [max(bin_.low, used[row]) for row, bin_ in enumerate(case.bins)]
        cost = sum(n * bin_.cost for n, bin_ in zip(paid, case.bins, strict=True))
        if (
            allowance < 0
            or cost > case.budget
            or any(n > b.high for n, b in zip(paid, case.bins, strict=True))
        ):
            return False
        if not pieces:
            return any(is_allowed(purchase) for purchase in product(*map(range, paid, tops)))
        piece, *rest = pieces
        choices = [*bars, *((row, ()) for row in range(len(case.bins)))]
        return place(rest, bars, allowance - case.items[piece].length) or any(
            place(rest, [*bars[:at], (row, (*held, piece)), *bars[at + 1 :]], allowance)
            for at, (row, held) in enumerate(choices)
            if fits((*held, piece), case.bins[row].capacity)
        )

    return place(pieces, [], case.allowance)


def tightest_case(draw):
    """A case that has a plan, and would have none on less."""
    items = tuple(CaseItem(n, n, draw.randint(1, 2)) for n in draw.sample(range(1, 10), draw.randint(2, 4)))
    bins = [CaseBin(draw.randint(9, 15), draw.randint(1, 3), 0, 8) for _ in range(draw.choice([1, 1, 2]))]
    case = Case(items, tuple(bins), draw.choice([2, 3, 99, 99, 99]), 0, draw.choice([0, 0, 0, 3, 7]))
    while not has_plan(case):
        case = case._replace(budget=case.budget + 1)
    return case._replace(bins=tuple(b._replace(high=case.budget // b.cost) for b in bins))


def random_step(case, draw):
    def item():
        return draw.randrange(len(case.items))

    match name := draw.choice(["prices", "prices", "count", "total", "pair", "leave"] + ["fix"] * 8):
        case "prices":
            prices = [draw.choice([0, 1, each.size, each.size]) for each in case.items]
            patterns = list(product(*(range(each.demand + 1) for each in case.items)))
            sums = [
                [sum(n * x for n, x in zip(p, xs, strict=True)) for p in patterns]
                for xs in (prices, [each.size for each in case.items])
            ]
            most = [max(p for p, size in zip(*sums, strict=True) if size <= b.capacity) for b in case.bins]
            worths = [max(0, worth - draw.choice([0, 0, 1, 2])) for worth in most]
            return name, 0, prices, worths, [draw.choice([0, 1, 5, 50]) for _ in case.totals]
        case "count":
            return name, 2, draw.randrange(len(case.bins)), draw.randint(0, 3)
        case "total":
            return name, 2, [draw.randrange(len(case.bins)) for _ in range(2)], draw.randint(0, 4)
        case "pair":
            return name, draw.randint(0, 3), item(), item()
        case "fix":
            return name, 1, draw.randint(1, 2), *(item() for _ in range(draw.randint(1, 4)))
    return name, 1


def test_no_step_that_is_accepted_loses_the_last_plan():
    accepted = Counter()
    for seed in range(250):
        case = root = tightest_case(draw := random.Random(seed))
        for _ in range(30):
            name, branches, *figures = random_step(case, draw)
            try:
                cases = tree.apply_step(case, Step(name, figures, [None] * branches))
            except (FalseProof, ValueError):
                continue
            # A case's conflicts need hold only where the cases before it are empty.
            case = next(filter(has_plan, cases), None)
            assert case and has_plan(case, case.conflicts), (seed, name, figures)
            assert min(item.demand for item in case.items) >= 0, (seed, name, figures)
            accepted[name] += 1
            case = root if name == "leave" or draw.random() < 0.5 else case
    assert accepted.keys() == {"count", "total", "pair", "leave", "fix"} and min(accepted.values()) > 50
