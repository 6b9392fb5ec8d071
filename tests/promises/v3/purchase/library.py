"""A program written for cutstock 2.0. It is run in the folder of the stored files, and must never change."""

import json
from pathlib import Path

import cutstock

rail = {"length": 3900, "quantity": 3, "fields": {"Position": "W1"}}
bars = {"length": 12000, "weight": "0.888 kg/m", "cost": "750/t"}
hinges = {"text": "4 hinges", "reason": "hardware", "file": "gate.csv", "line": 7}
order = cutstock.Instance([rail], stock=[bars], skipped=[hinges], unit="mm", allowance=5)
(piece,) = order.pieces
assert (piece.length, piece.finished_length, dict(piece.fields)) == (3905, 3900, {"Position": "W1"})

plan = cutstock.solve(order)
assert (float(plan.objective), plan.skipped[0].line) == (7.992, 7)

plan.save("plan.json")
result = cutstock.check(cutstock.load_plan("plan.json"))
assert not result.faults and result.verified_bound == plan.objective
assert cutstock.solve(order, keep=cutstock.load_plan("plan.json")).kept_from == (plan.id,)

Path("order.json").write_text(json.dumps(plan.to_dict()["instance"]))
assert cutstock.load("order.json", sets=2).piece_count == 6
