"""A program written for release 2: encodings, and several sheets. It must never change."""

import cutstock

assert cutstock.load("dos.csv", stock=6000, kerf=0, encoding="cp850").pieces[0].label == "Côté"
order = cutstock.load("two-lists.xlsx", stock=6000, kerf=0, sheet=["Gate", "Fence"])
assert [(piece.length, piece.customer) for piece in order.pieces] == [(1200, "Gate"), (900, "Fence")]
