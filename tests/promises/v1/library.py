"""A program written for release 1. It is run in the folder of the stored files, and must never change."""

from fractions import Fraction

import cutstock

assert cutstock.__version__[0].isdigit()

made = cutstock.Instance(
    pieces=[{"length": "1.2 m", "quantity": 4, "label": "post", "material": "oak", "customer": "North"}],
    stock=[{"length": 2500, "quantity": 3, "cost": 7.5, "material": "oak", "offcut": False}],
    name="Gate",
    unit="mm",
    kerf=3,
    trim=[20, 10],
    max_pieces=8,
    min_offcut=50,
    goal="setups",
)
assert (made.kind, made.pieces[0].length, made.show(made.stock[0].length)) == ("bars", 1200, "2500")
assert cutstock.Instance([{"length": 2}], columns=3).replace(columns=4).columns == 4

plan = cutstock.solve(made, solver="auto", seed=0, time_limit=60)
assert isinstance(plan, cutstock.Plan)
assert (plan.kind, plan.unit, plan.status, plan.stop) == ("bars", "mm", "optimal", "optimal")
assert (plan.objective, plan.bound, plan.waste, plan.uncut) == (15, 15, 200, ())
assert (plan.solver, plan.seed, plan.iterations >= 0, plan.seconds >= 0) == ("auto", 0, True, True)
(bar,) = plan.patterns
assert (bar.count, bar.length, bar.stock, bar.material, bar.remnant) == (2, 2500, 0, "oak", 64)
assert [(cut.length, cut.quantity, cut.label, cut.customer) for cut in bar.pieces] == [
    (1200, 2, "post", "North")
]
assert plan.certificate
assert plan.to_dict()["patterns"][0]["pieces"][0]["label"] == "post"

short = cutstock.solve(made.replace(stock=[{"length": 2500, "quantity": 1}]))
assert (short.status, short.bound, short.short_proved, short.uncut[0].quantity) == ("short", None, True, 2)

loaded = cutstock.load(
    "list.xlsx",
    sheet="Gate",
    column={"length": "B", "quantity": "A"},
    decimal="comma",
    stock=["6 m", "2150:2:0"],
    stock_file="rack.csv",
    kerf=2.5,
    trim=(20, 10),
    unit="mm",
    goal="offcuts-first",
    max_pieces=6,
    min_offcut="0.5 m",
)
assert (loaded.pieces[0].length, loaded.pieces[0].quantity, len(loaded.stock)) == (1200, 4, 7)
assert (loaded.kerf, loaded.trim, loaded.min_offcut) == (Fraction(5, 2), (20, 10), 500)

fabric = cutstock.load("seven-customers", columns=8)
for solver in ("ls", "ls-mm", "ils", "grasp", "aco", "auto"):
    assert cutstock.solve(fabric, solver, 1, 60).waste == 5
textbook = cutstock.solve(fabric, "ls", iterations=2, parameters={"start": "arrival"}, preset="textbook")
assert (textbook.status, textbook.iterations <= 2) == ("feasible", True)

events = list(
    cutstock.run(fabric, solver="ls", seed=0, time_limit=0, iterations=1000, parameters={}, preset=None)
)
last = events[-1]
assert isinstance(last, cutstock.Event)
assert {event.event for event in events} <= {"start", "iteration", "improved", "bound", "done"}
assert (last.event, last.current, last.best, last.bound, last.material) == ("done", 35, 35, 35, None)
assert (last.iteration > 0, last.seconds > 0, last.score >= 0, last.plan.objective) == (True, True, True, 35)

try:
    cutstock.load("order.toml", kerf="thin")
except cutstock.InputError as error:
    assert isinstance(error, ValueError)
    assert (error.place, "thin" in error.cause, bool(error.remedy)) == ("--kerf", True, True)
else:
    raise AssertionError("a bad kerf was taken")
assert issubclass(cutstock.SolverError, Exception)
