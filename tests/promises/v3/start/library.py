"""A program written for cutstock 2.0. It is run in the folder of the stored files, and must never change."""

import cutstock
from cutstock.plugin import Inside, Series, Solver, Step, Walk


def descend(problem, parameters, seed):
    walk = Walk(problem, seed)
    yield walk.step(0, "This is the start.", Series("overflow", walk.overflow), line=0)
    yield from walk.descend()
    yield Step(1, inside=Inside("No move gains.", (Series("overflow", walk.overflow),), line=1))


order = cutstock.load("twelve")
stuck = cutstock.solve(order, "ls")
solver = Solver("descend", "Local search", descend, pseudocode=["lay the start", "descend"])
assert next(cutstock.run(order, solver, start=stuck)).best == stuck.objective

plan = cutstock.solve(order, "ils", start=stuck)
