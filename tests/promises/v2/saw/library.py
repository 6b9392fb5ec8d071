"""A program written for release 2. It is run in the folder of the stored files, and must never change."""

import cutstock

order = cutstock.load("frames.toml")
assert (order.clamp, order.mitre_width, order.overrun, order.setup_cost) == (60, 50, 20, 5)
_, jamb, _, filler = order.pieces
assert (jamb.angles, filler.max_quantity, order.goal) == ((0, -22.5), 10, "together")

rules = {"clamp": "6 cm", "mitre_width": 20, "overrun": 5, "setup_cost": 9}
rails = cutstock.load("rails.csv", stock="6m::40", materials="tube: kerf=2, mitre_width=50", **rules)
made = cutstock.Instance(
    [{"length": 2010, "quantity": 11, "max_quantity": 12, "angles": [45, 45], "material": "tube"}],
    stock=[{"length": 6000, "cost": 40}],
    unit="mm",
    materials=[{"name": "tube", "kerf": 2, "mitre_width": 50}],
    **rules,
)
for plan in map(cutstock.solve, (rails, made)):
    assert (plan.objective, plan.setups, plan.patterns[0].pieces[0].angles) == (169, 1, (45, 45))
    assert plan.to_dict()["produced"][0]["cut"] == 12
