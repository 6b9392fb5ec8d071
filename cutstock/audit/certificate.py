"""The audit works out afresh, from the instance, what a plan's certificate proves.

The certificate has a part for each material. A part has prices, which prove a bound by one sum. It may also
have a tree, which proves more.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

from cutstock.audit.dual_bound import bound_by_length, bound_by_prices
from cutstock.audit.replay import FalseProof, TooLong
from cutstock.audit.root import case_below, root_of
from cutstock.audit.saw_order import SawOrder
from cutstock.audit.saw_tree import refute_saw
from cutstock.audit.tree import refute
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Certificate, Plan
from cutstock.model.rows import Piece, Stock

_MOST_DIGITS = 59  # in a figure that a tree states


class Audit(NamedTuple):
    """An audit says what is proved, what in the certificate is false, and why any claim is left unproved.

    Every plan leaves at least the length `uncut` uncut. Every plan that leaves no more of each material uncut
    than the audited one costs at least `verified`.
    """

    verified: Fraction
    faults: list[str]
    notes: list[str]
    uncut: Fraction = Fraction()


def audit(instance: Instance, plan: Plan) -> Audit:
    """Find how far the claims of a true plan are proved."""
    certificate = plan.certificate or ()
    parts = {part.material: part for part in certificate}
    faults, notes = [], []
    if len(parts) < len(certificate) or not parts.keys() <= set(instance.materials):
        faults.append("a part is repeated, or is for no material of the order")

    verified = Fraction()
    least_uncut = 0
    for proof in _material_proofs(instance, plan):
        material = proof.material
        try:
            proof.check(parts.get(material), plan.objective)
        except FalseProof as fault:
            faults.append(f"for {material}, {fault}" if material else str(fault))
        except TooLong:
            subject = f"The proof for {material}" if material else "The proof"
            notes.append(f"{subject} would take too long to verify in full.")
        verified += proof.bound
        least_uncut += proof.least_uncut

    if not parts and verified < plan.objective:
        notes.append("It has no certificate, so only the lengths were added up.")
    elif not faults and not notes and verified < (plan.bound or 0):
        notes.append(
            "The rest of the claim rests on the solver's search, which this certificate doesn't record."
        )
    return Audit(min(verified, plan.objective), faults, notes, Fraction(least_uncut, instance.grid))


class _MaterialProof:
    """This checks one material's part. `bound` and `least_uncut` hold what is proved so far.

    Lengths count in the instance's steps. `left_uncut` is the length of this material that the plan leaves.
    """

    def __init__(
        self,
        instance: Instance,
        material: str | None,
        pieces: list[Piece],
        stock: list[Stock],
        left_uncut: int,
    ) -> None:
        self.material = material
        self._instance = instance
        self._stock = stock
        self._root = root_of(instance, material, pieces, stock)
        self._tree: dict[str, Any] = {}
        ordered = sum(instance.steps(piece.length) * piece.quantity for piece in pieces)
        fitting_no_bar = ordered - sum(item.length * item.demand for item in self._root.case.items)
        self._allowance = left_uncut - fitting_no_bar
        self.bound = Fraction()
        self.least_uncut = fitting_no_bar

    def check(self, part: Certificate | None, objective: Fraction) -> None:
        """Check each claim of the part in turn. Raise FalseProof or TooLong at the first that fails."""
        if not self._root.case.items:
            return
        # The bounds that need no tree hold only for plans that cut every piece that fits a bar.
        cuts_all = self._allowance == 0
        if part is None:
            if cuts_all:
                self.bound = bound_by_length(self._instance, self._root)
            return
        if part.bound > objective:
            raise FalseProof(f"its bound is above the plan's own {plain_number(objective)}")
        if cuts_all:
            self.bound = bound_by_prices(self._instance, self._root, part)

        self._tree = tree = part.tree or {}
        if "uncut" in tree and not self._instance.columns:
            uncut = ceil(_stated_figure(tree["uncut"]) * self._instance.grid)
            self._refute_less_uncut(uncut, tree.get("uncut_steps"))
            self.least_uncut += uncut
        if "bound" in tree:
            bound = _stated_figure(tree["bound"])
            self._refute_cheaper(bound, tree.get("steps"))
            self.bound = max(self.bound, bound)

    def _refute_less_uncut(self, uncut: int, steps: Any) -> None:
        if self._saw_order:
            refute_saw(self._saw_order, steps, budget=None, allowance=uncut - 1)
        else:
            refute(self._root.case._replace(allowance=uncut - 1), steps)

    def _refute_cheaper(self, bound: Fraction, steps: Any) -> None:
        if self._saw_order:
            budget = ceil(bound / self._saw_order.cost_unit) - 1
            refute_saw(self._saw_order, steps, budget, self._allowance)
        else:
            case = case_below(self._instance, self._root, bound)
            refute(case._replace(allowance=self._allowance), steps)

    @cached_property
    def _saw_order(self) -> SawOrder | None:
        """This is None unless the tree is of the kind for mixed mitres and set-ups."""
        if self._tree.get("kind") != "saw" or self._instance.columns:
            return None
        return SawOrder(self._instance, self.material, self._stock, nested=self._tree.get("nested") is True)


def _material_proofs(instance: Instance, plan: Plan) -> Iterator[_MaterialProof]:
    orders: defaultdict[str | None, list[Piece]] = defaultdict(list)
    for piece in instance.pieces:
        if piece.quantity:
            orders[piece.material].append(piece)
    stock_rows: defaultdict[str | None, set[int]] = defaultdict(set)
    for row, bar in enumerate(instance.stock):
        if bar.quantity != 0:
            stock_rows[bar.material].add(row)
    left_uncut = Counter[str | None]()
    for uncut in plan.uncut:
        left_uncut[uncut.material] += instance.steps(uncut.length) * uncut.quantity
    for material, pieces in orders.items():
        # Stock without a material serves every material.
        stock = [instance.stock[row] for row in sorted(stock_rows[material] | stock_rows[None])]
        yield _MaterialProof(instance, material, pieces, stock, left_uncut[material])


def _stated_figure(text: Any) -> Fraction:
    """Read a tree's figure. It is text, such as 3731/10, because a float can't hold every fraction."""
    terms = str(text).split("/")
    if len(terms) > 2 or not all(map(_is_positive_number, terms)):
        raise FalseProof("its tree states no bound above 0")
    return Fraction(*map(int, terms))


def _is_positive_number(text: str) -> bool:
    return text.isdecimal() and len(text) <= _MOST_DIGITS and int(text) > 0
