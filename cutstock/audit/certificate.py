"""The audit works out afresh, from the instance, what a plan's certificate proves.

The certificate has a part for each material. A part has prices, which prove a bound by one sum. It may also
have a tree, which proves more.
"""

from collections import Counter
from fractions import Fraction
from functools import cached_property
from math import ceil, gcd
from typing import Any, NamedTuple

from cutstock.audit.dual_bound import bound_by_length, bound_by_prices
from cutstock.audit.order import MaterialOrder, as_remnants, longest_first, material_orders
from cutstock.audit.replay import FalseProof, TooLong
from cutstock.audit.root import case_below, root_of
from cutstock.audit.saw_order import SawOrder
from cutstock.audit.saw_tree import refute_saw
from cutstock.audit.tree import refute
from cutstock.model.instance import Instance
from cutstock.model.lengths import plain_number
from cutstock.model.plan import Certificate, Plan

_MOST_DIGITS = 59  # in a figure that a tree states
_UNNAMED = "no material"  # Before release 2.0, a kept plan's certificate gave this name to the material None.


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
    parts = {_material_of(instance, plan, part): part for part in certificate}
    faults, notes = [], []
    if len(parts) < len(certificate) or not parts.keys() <= set(instance.materials):
        faults.append("a part is repeated, or is for no material of the order")

    verified = Fraction()
    least_uncut = 0
    for proof in _material_proofs(instance, plan, parts):
        material = proof.material
        try:
            proof.check(parts.get(material), plan.objective)
        except FalseProof as fault:
            faults.append(f"for {material}, {fault}" if material else str(fault))
        except TooLong:
            subject = f"The proof for {material}" if material else "The proof"
            notes.append(f"{subject} would take too long to verify in full.")
        verified += proof.least_cost
        least_uncut += proof.least_uncut

    if not parts and verified < plan.objective:
        notes.append("It has no certificate, so only the lengths were added up.")
    elif not faults and not notes and verified < (plan.bound or 0):
        notes.append(
            "The rest of the claim rests on the solver's search, which this certificate doesn't record."
        )
    return Audit(min(verified, plan.objective), faults, notes, Fraction(least_uncut, instance.grid))


class _MaterialProof:
    """This checks one material's part. `least_cost` and `least_uncut` hold what is proved so far.

    The part's figures are about the `certified` order, and leave out the price of the started bars.
    Lengths count in the instance's steps. `left_uncut` is the length of this material that the plan leaves.
    """

    def __init__(
        self, instance: Instance, order: MaterialOrder, certified: MaterialOrder, left_uncut: int
    ) -> None:
        self.material = order.material
        self._instance = instance
        self._order = certified
        self._root = root_of(instance, certified)
        self._tree: dict[str, Any] = {}
        ordered = sum(instance.steps(piece.length) * piece.quantity for piece in order.pieces)
        fitting_no_bar = ordered - sum(item.length * item.demand for item in self._root.case.items)
        self._allowance = left_uncut - fitting_no_bar
        self._least_setup_cost = order.setup_cost * _fewest_setups(order, cuts_some=left_uncut < ordered)
        self._bound_on_bars = Fraction()
        self._bound_with_setups = Fraction()
        self.least_uncut = fitting_no_bar

    @property
    def least_cost(self) -> Fraction:
        return self._order.paid + max(self._bound_on_bars + self._least_setup_cost, self._bound_with_setups)

    def check(self, part: Certificate | None, objective: Fraction) -> None:
        """Check each claim of the part in turn. Raise FalseProof or TooLong at the first that fails."""
        # The bounds that need no tree hold only for plans that cut every piece that fits a bar.
        cuts_all = self._allowance == 0 and len(self._root.case.items) > 0
        if part is None:
            if cuts_all:
                self._bound_on_bars = bound_by_length(self._instance, self._root)
            return
        if part.bound > objective:
            raise FalseProof(f"its bound is above the plan's own {plain_number(objective)}")
        if cuts_all:
            self._bound_on_bars = bound_by_prices(self._instance, self._root, part)

        self._tree = tree = part.tree or {}
        if not self._root.case.items and not (self._saw_order and self._saw_order.started):
            return
        if "uncut" in tree and not self._instance.columns:
            uncut = ceil(_stated_figure(tree["uncut"]) * self._instance.grid)
            self._refute_less_uncut(uncut, tree.get("uncut_steps"))
            self.least_uncut += uncut
        if "bound" in tree:
            bound = _stated_figure(tree["bound"])
            self._refute_cheaper(bound, tree.get("steps"))
            if self._saw_order and self._saw_order.setup_cost:
                self._bound_with_setups = bound
            else:
                self._bound_on_bars = max(self._bound_on_bars, bound)

    def _refute_less_uncut(self, uncut: int, steps: Any) -> None:
        # Whole pieces are left uncut, so their total is a multiple of this.
        step = gcd(*(item.length for item in self._root.case.items)) or 1
        allowance = (uncut - 1) // step * step
        if self._saw_order:
            refute_saw(self._saw_order, steps, budget=None, allowance=allowance)
        else:
            refute(self._root.case._replace(allowance=allowance), steps)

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
        return SawOrder(self._instance, self._order, nested=self._tree.get("nested") is True)


def _material_proofs(
    instance: Instance, plan: Plan, parts: dict[str | None, Certificate]
) -> list[_MaterialProof]:
    left_uncut = Counter[str | None]()
    for uncut in plan.uncut:
        left_uncut[uncut.material] += instance.steps(uncut.length) * uncut.quantity
    orders = list(material_orders(instance, plan))
    if not plan.kept_from:
        certified = orders
    elif all(part.started for part in parts.values()):
        certified = [longest_first(order) for order in orders]
    else:
        pieces_in_all = sum(piece.most for order in orders for piece in order.pieces)
        certified = [as_remnants(instance, order, pieces_in_all) for order in orders]
    return [
        _MaterialProof(instance, order, its_certified, left_uncut[order.material])
        for order, its_certified in zip(orders, certified, strict=True)
    ]


def _material_of(instance: Instance, plan: Plan, part: Certificate) -> str | None:
    is_unnamed = plan.kept_from and part.material == _UNNAMED and _UNNAMED not in instance.materials
    return None if is_unnamed else part.material


def _fewest_setups(order: MaterialOrder, cuts_some: bool) -> int:
    """The finished set-ups stay. The other started bars of a length may all come to share one of those."""
    lengths = {setup.length for setup in order.started_setups}
    without_finished = lengths - {setup.length for setup in order.finished}
    count = len(order.finished) + len(without_finished)
    return max(count, 1) if cuts_some else count


def _stated_figure(text: Any) -> Fraction:
    """Read a tree's figure. It is text, such as 3731/10, because a float can't hold every fraction."""
    terms = str(text).split("/")
    if len(terms) > 2 or not all(map(_is_positive_number, terms)):
        raise FalseProof("its tree states no bound above 0")
    return Fraction(*map(int, terms))


def _is_positive_number(text: str) -> bool:
    return text.isdecimal() and len(text) <= _MOST_DIGITS and int(text) > 0
