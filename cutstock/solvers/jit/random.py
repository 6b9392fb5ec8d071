"""The solvers' random numbers: SplitMix64 (Steele, Lea and Flood, 2014), whose whole state is one field."""

import numpy as np

from cutstock.solvers.jit.kernels import inner
from cutstock.solvers.jit.records import Record

_STEP, _MIX_1, _MIX_2 = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


class Rng(Record):
    """A random number generator. `Rng.new(state=seed)` makes one."""

    state: np.uint64


@inner
def scramble(bits: np.uint64) -> np.uint64:
    """The mixing function, which also serves as a hash."""
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return bits ^ (bits >> np.uint64(31))


@inner
def uniform(rng: Rng) -> float:
    """Draw a number that is at least 0 and less than 1."""
    rng.state += _STEP
    return float(scramble(rng.state) >> np.uint64(11)) * 2.0**-53


@inner
def below(rng: Rng, count: int) -> int:
    """Draw a whole number from 0 to `count - 1`."""
    return int(uniform(rng) * count)
