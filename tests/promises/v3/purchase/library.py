"""A program written for cutstock 2.0. It is run in the folder of the stored files, and must never change."""

import cutstock

rail = {"length": 3900, "quantity": 3, "fields": {"Position": "W1"}}
bars = {"length": 12000, "weight": "0.888 kg/m", "cost": "750/t"}
hinges = {"text": "4 hinges", "reason": "hardware", "file": "gate.csv", "line": 7}
order = cutstock.Instance([rail], stock=[bars], skipped=[hinges], unit="mm", allowance=5)
(piece,) = order.pieces
assert (piece.length, piece.finished_length, dict(piece.fields)) == (3905, 3900, {"Position": "W1"})

plan = cutstock.solve(order)
assert (float(plan.objective), plan.skipped[0].line) == (7.992, 7)
