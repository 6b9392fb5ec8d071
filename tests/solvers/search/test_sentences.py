"""Each sentence and mark is checked against the layouts before and after it."""

import re
from collections import Counter
from itertools import chain, pairwise

import pytest

from cutstock import Instance
from cutstock.solvers.inside import Move, Ranking
from tests.solvers.search.watching import SEARCHES, bars, fabric, overflow, watch

PLACE = r"(?:(?:column|bar) (\d+)|the uncut pile)"
LEVEL = "(?:height|overflow)"
CLAIMS = {}


def claim(pattern):
    """The check gets both steps and the pattern's numbers. The uncut pile has None for its number."""
    return lambda check: CLAIMS.setdefault(re.compile(pattern, re.I), check)


def marked(step):
    """(length, from, to) for each mark, with columns counted from 1."""
    return Counter(
        (step.columns[target][position], None if source is None else source + 1, target + 1)
        for target, position, source in step.parts(Move)
    )


def holdings(step):
    return Counter((length, number) for number, column in enumerate(step.columns, 1) for length in column)


def carried_out(before, after, moves):
    held = holdings(before)
    for length, source, target in moves:
        held.update({(length, source): -1})
        held.update({(length, target): 1})
    on_the_layout = Counter({(length, number): n for (length, number), n in held.items() if number})
    return on_the_layout == holdings(after) and marked(after) == Counter(move for move in moves if move[2])


@claim(rf"moved an? (\d+) from {PLACE} to {PLACE}")
def _moved(before, after, length, source, target):
    return carried_out(before, after, [(length, source, target)])


@claim(rf"swapped an? (\d+)(?: and an? (\d+))? in {PLACE} for an? (\d+) in {PLACE}")
def _swapped(before, after, given, given_too, source, taken, target):
    moves = [(given, source, target), (given_too, source, target), (taken, target, source)]
    return carried_out(before, after, [move for move in moves if move[0]])


@claim(r"kick moves (\d+) piece")
def _kicked(before, after, count):
    return marked(after).total() == count and carried_out(before, after, list(marked(after).elements()))


@claim(rf"{LEVEL} (falls|goes) from (\d+) to (\d+)")
def _changed(before, after, verb, old, new):
    return (before.level, after.level) == (old, new) and (verb == "goes" or new < old)


@claim(rf"{LEVEL} stays at (\d+)")
def _stayed(before, after, level):
    return before.level == after.level == level


@claim(rf"(?:{LEVEL} is|overflow by|ends at {LEVEL}|(?<!accepted)(?<!rejected)[:,] {LEVEL}) (\d+)")
def _stands(before, after, level):
    return after.level == level


@claim(r"gap narrows from (\d+) to (\d+)")
def _narrowed(before, after, old, new):
    (a, new_a), (b, new_b) = (
        pair for pair in zip(before.loads, after.loads, strict=True) if len(set(pair)) > 1
    )
    return old == abs(a - b) > abs(new_a - new_b) == new


@claim(r"(overflow|spare room) gathers in bar (\d+)")
def _gathered(before, after, what, number):
    old, new = (step.loads[number - 1] - step.capacities[number - 1] for step in (before, after))
    return before.level == after.level and (new > max(old, 0) if what == "overflow" else new < min(old, 0))


@claim(r"shortest column is now (\d+)")
def _raised(before, after, length):
    return min(before.loads) < min(after.loads) == length


@claim(r"(\d+) bars? for (\d+)")
def _bought(before, after, count, cost):
    return (len(after.columns), after.cost) == (count, cost)


@claim(r"plan to beat|so this is a plan")
def _fits(before, after):
    return after.level == 0


@claim(r"kick changes the mix")
def _remixed(before, after):
    return before.capacities != after.capacities and not marked(after)


@claim(r"kick cuts (\d+) pieces? afresh, and the cost (?:stays at|goes from (\d+) to) (\d+)")
def _recut(before, after, count, old, new):
    return (marked(after).total(), before.cost, after.cost, after.level) == (count, old or new, new, 0)


@claim(r"(accepted|rejected): .* led to cost (\d+)")
def _priced(before, after, fate, cost):
    return cost <= before.cost and (after.cost == cost if fate == "accepted" else after.cost < cost)


@claim(rf"led to {LEVEL} (\d+)(?: above (\d+))?")
def _ended(before, after, level, aim):
    return level == (overflow(before.loads, [aim] * len(before.loads)) if aim else before.level)


@claim(r"column (\d+) stands at (\d+) and column (\d+) at (\d+)")
def _stuck(before, after, high, height, low, lines):
    loads = after.loads
    return loads[high - 1] == height == max(loads) and loads[low - 1] == lines == min(loads)


@claim(r"(\d+) columns tie for highest at (\d+)")
def _tied(before, after, count, height):
    return after.level == height and after.loads.count(height) == count


@claim(r"lowers column (\d+) without raising another to (\d+)")
def _alone_on_top(before, after, number, height):
    return [n for n, load in enumerate(after.loads, 1) if load >= height] == [number]


@claim(r"every column longer than (\d+)")
def _lines(before, after, length):
    return min(after.loads) == length


@claim(r"first descent is stuck")
def _first_descent(before, after):
    return before.columns == after.columns


@claim(r"Candidate (\d+) places the (\d+) pieces")
def _candidate(before, after, number, count):
    ranking = after.parts(Ranking)[0]
    return marked(after).total() == count and ranking.rows[ranking.chosen][:2] == (f"#{number}", after.level)


@claim(r"Drew candidate (\d+) .* rank (\d+) among the best (\d+)")
def _drawn(before, after, number, rank, shortlist):
    ranking = after.parts(Ranking)[0]
    return (ranking.chosen + 1, ranking.rows[ranking.chosen][0]) == (rank, f"#{number}") and rank <= shortlist


@claim(r"drew (\d+) columns of at most (\d+)[^:]*: height")
def _ant(before, after, count, length):
    return sum(map(bool, after.columns)) == count and after.level <= length


@claim(r"drew (\d+) .*squeezed into (\d+)")
def _squeezed(before, after, count, room):
    return len(after.columns) == room < count


@claim(r"Ant \d+ did best")
def _leader(before, after):
    return after.level == before.figure("best ant")


@claim(r"Generation (\d+): its best")
def _generation(before, after, number):
    return after.iteration == number == before.iteration + 1


@claim(r"the height to beat is (\d+)")
def _to_beat(before, after, height):
    return after.best.value == height


def check(seen, only=None):
    """Returns the checks that were used."""
    used = set()
    for before, after in pairwise(seen):
        claims = [(c, found) for pattern, c in CLAIMS.items() if (found := pattern.search(after.sentence))]
        assert claims or only, after.sentence
        for holds, found in claims:
            if only is None or holds in only:
                values = (int(text) if text and text.isdigit() else text for text in found.groups())
                assert holds(before, after, *values), (holds.__name__, after.sentence)
                used.add(holds)
    return used


@pytest.mark.usefixtures("short_turns")
def test_every_sentence_is_true_and_every_kind_of_sentence_is_met():
    used, stock = set(), [{"length": 100, "cost": 10}, {"length": 73, "cost": 8}, {"length": 55, "cost": 7}]
    for seed in range(3):
        for name in SEARCHES:
            iterations = {"ils": 20, "grasp": 1, "aco": 2}.get(name, 1000)
            for instance in (fabric(seed), bars(seed), bars(seed, stock=stock)):
                used |= check(watch(name, instance, seed, iterations, moves=1 + seed % 3))
        for objective in ("height", "lines", "height-lines"):
            used |= check(watch("ls", fabric(seed, 20, 8), seed, objective=objective, moves=1))
        used |= check(watch("ls", fabric(seed), seed, objective="height", moves=1))
        used |= check(watch("ils", fabric(seed), seed, 8, accept="better"))
    used |= check(watch("ils", bars(0, stock=stock), 0, 8))
    assert used == set(CLAIMS.values())


@pytest.mark.parametrize("name", SEARCHES)
def test_moves_to_and_from_the_uncut_pile(name):
    instance = bars(0, stock=[{"length": 100, "quantity": 5}])
    seen = watch(name, instance, 0, 1000 if name.startswith("ls") else 3)
    check(seen, only={_moved, _swapped, _bought})
    assert any("the uncut pile" in step.sentence for step in seen)
    for step in seen:
        if found := re.search(r"with (\d+) pieces uncut", step.sentence):
            assert instance.piece_count - len(list(chain(*step.columns))) == int(found[1])


def test_lengths_are_told_as_the_user_wrote_them():
    pieces = [{"length": length, "quantity": 3} for length in ('92 5/8"', '30 1/4"')]
    seen = watch("ls", Instance(pieces, columns=3, unit="in", kerf='1/8"'), 1, start="random")
    told = {found for step in seen for found in re.findall(r"an? (\d[\d /]+\d)", step.sentence)}
    assert told == {"92 5/8", "30 1/4"}
