"""The plans here are written out by hand, so that no solver is trusted."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from cutstock import Instance, Plan
from cutstock.model.plan import Cut, Pattern, Uncut
from cutstock.model.verify import plan_faults

BARS = Instance(
    [{"length": 30, "quantity": 4, "label": "post", "material": "oak"}],
    stock=[
        {"length": 70, "cost": 5, "quantity": 2, "material": "oak"},
        {"length": 70, "cost": 5, "material": "ash"},
    ],
    kerf=2,
    trim=[3, 1],
)
POSTS = Cut(F(30), 2, "post", None)
BAR = Pattern(2, F(70), 0, "oak", F(2), (POSTS,))
PLAN = Plan("bars", None, F(10), F(10), F(20), (BAR,))

FABRIC = Instance([{"length": 4, "quantity": 3}], columns=3, kerf=1)
COLUMNS = tuple(
    Pattern(1, F(9), None, None, F(left), (Cut(F(4), n, None, None),)) for n, left in ((2, 0), (1, 4))
)
LAYOUT = Plan("fabric", None, F(9), F(4), F(15), COLUMNS)


def with_bar(**changes):
    return replace(PLAN, patterns=(replace(BAR, **changes),))


def test_true_plans_pass():
    assert plan_faults(BARS, PLAN) == plan_faults(FABRIC, LAYOUT) == []
    assert (PLAN.status, LAYOUT.status) == ("optimal", "feasible")


def test_the_last_piece_may_end_flush():
    flush = with_bar(remnant=F(0))
    assert plan_faults(BARS.replace(kerf=6), flush) == []
    assert "overfull" in plan_faults(BARS.replace(kerf=6.001), flush)[0]


def test_a_short_plan_lists_the_rest_and_has_no_bound():
    short = replace(
        with_bar(count=1), objective=F(5), waste=F(10), uncut=(Uncut(F(30), 2, "post", "oak", None),)
    )
    assert plan_faults(BARS, replace(short, bound=None)) == []
    assert "a short plan none" in plan_faults(BARS, short)[0]
    assert short.to_dict()["status"] == "short"


@pytest.mark.parametrize(
    ("instance", "plan", "says"),
    [
        (BARS, with_bar(count=1), "2 of 30 'post' 'oak' ordered but missing"),
        (BARS, with_bar(count=3), "not ordered"),
        (BARS, with_bar(pieces=(replace(POSTS, label="rail"),)), "'rail'"),
        (BARS, with_bar(count=1, pieces=(replace(POSTS, quantity=4),)), "overfull"),
        (BARS, with_bar(count=4, remnant=F(34), pieces=(replace(POSTS, quantity=1),)), "overdrawn"),
        (BARS, with_bar(count=-2, pieces=(replace(POSTS, quantity=-2),)), "below one"),
        (BARS, with_bar(pieces=()), "empty"),
        (BARS, with_bar(stock=1), "another material"),
        (BARS, with_bar(stock=-1), "lacks"),
        (BARS, with_bar(length=F(71)), "wrong length"),
        (BARS, with_bar(remnant=F(4)), "wrong remnant"),
        (BARS, replace(PLAN, objective=F(9), bound=F(9)), "the cost is given as 9"),
        (BARS, replace(PLAN, waste=F(0)), "the waste"),
        (BARS, replace(PLAN, bound=F(11)), "above"),
        (BARS, replace(PLAN, unit="mm"), "in mm"),
        (BARS.replace(max_pieces=1), PLAN, "more than 1"),
        (FABRIC, replace(LAYOUT, objective=F(8)), "the height"),
        (FABRIC.replace(columns=1), LAYOUT, "2 columns are used of 1"),
    ],
)
def test_a_false_plan_is_caught(instance, plan, says):
    assert says in " ".join(plan_faults(instance, plan))
