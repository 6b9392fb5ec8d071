"""A program written for release 2. It is run in the folder of the stored files, and must never change."""

import cutstock

order = cutstock.load(["gate.csv", "stool.txt"], shop="shop.toml", stock_file=["rack.csv"])
assert [piece.customer for piece in order.pieces] == ["gate", "gate", "stool"]
bought, *offcuts = order.stock
assert (bought.length, bought.quantity, bought.cost, bought.material) == (6000, None, 30, None)
assert (bought.offcut, bought.owned) == (False, False)
assert all(row.owned and row.id and row.job and row.date and row.shelf is None for row in offcuts)

shelf = {"length": 3000, "quantity": 20, "owned": True, "shelf": "A1"}
made = cutstock.Instance([{"length": 2000}], stock=[shelf, {"length": 6000, "cost": 30}])
plan = cutstock.solve(made)
assert (plan.objective, plan.instance, plan.patterns[0].owned, plan.kept_from) == (0, made, True, ())
assert cutstock.Instance(**plan.to_dict()["instance"]).pieces == made.pieces
assert plan.to_dict()["id"] == plan.id
