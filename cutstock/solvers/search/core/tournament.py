"""A tournament is a tree of maxima in one array. The root is at 1, and the leaves are the second half."""

import numpy as np

from cutstock.solvers.jit.kernels import inner
from cutstock.solvers.search.core.board import Floats

ABSENT = -np.inf  # the key of an entrant that takes no part


def tournament(entrants: int) -> Floats:
    leaves = 2 ** (entrants - 1).bit_length()
    return np.full(2 * leaves, ABSENT)


@inner
def enter(tree: Floats, entrant: int, key: float) -> None:
    """Set an entrant's key, and the maxima above it."""
    node = len(tree) // 2 + entrant
    while node and tree[node] != key:
        tree[node] = key
        sibling = node ^ 1
        if tree[sibling] > key:
            key = tree[sibling]
        node >>= 1


@inner
def key_of(tree: Floats, entrant: int) -> float:
    return float(tree[len(tree) // 2 + entrant])


@inner
def greatest_key(tree: Floats) -> float:
    return float(tree[1])


@inner
def first_reaching(tree: Floats, key: float) -> int:
    """Return the first entrant whose key is at least this. There must be one."""
    node = 1
    while node < len(tree) // 2:
        left = 2 * node
        node = left + 1 if tree[left] < key else left
    return node - len(tree) // 2


@inner
def winner(tree: Floats) -> int:
    return first_reaching(tree, greatest_key(tree))


@inner
def runner_up_key(tree: Floats) -> float:
    node = len(tree) // 2 + winner(tree)
    key = ABSENT
    while node > 1:
        sibling = node ^ 1
        if tree[sibling] > key:
            key = tree[sibling]
        node >>= 1
    return key
