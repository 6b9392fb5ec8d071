"""A program written for release 3: the answers about a list's rows and columns. It must never change."""

import cutstock

column = {"sets": "Frames", "allowance": "Extra", "note": "Bay"}
order = cutstock.load("frames.csv", stock=6000, kerf=0, column=column, cut="3", skip="marked")
assert [(piece.length, piece.quantity) for piece in order.pieces] == [(705, 8), (905, 4)]
assert dict(order.pieces[0].fields) == {"Bay": "3"}
assert [(row.file, row.line) for row in order.skipped] == [("frames.csv", 4)]
