"""Which colour each piece gets."""

from typing import Literal

from cutstock.model.instance import Instance
from cutstock.model.plan import Cut

By = Literal["length", "customer"]


class Dyes:
    """Numbers the lengths from the shortest, or the customers in order of arrival."""

    def __init__(self, instance: Instance, by: By = "length") -> None:
        self.instance, self.by = instance, by
        keys: list[int | str | None]
        if by == "length":
            keys = [*sorted({instance.steps(piece.length) for piece in instance.pieces})]
        else:
            keys = [*dict.fromkeys(piece.customer for piece in instance.pieces)]
        self.numbers = {key: number for number, key in enumerate(keys)}

    def __call__(self, cut: Cut) -> int:
        return self.numbers.get(self.instance.steps(cut.length) if self.by == "length" else cut.customer, 0)
