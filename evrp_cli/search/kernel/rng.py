"""Random numbers and hashing inside kernels (SplitMix64), the same on every platform and numba version."""

import numpy as np

from evrp_cli.search.kernel.compiling import inlined
from evrp_cli.search.kernel.structs import Array, Struct

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


class Rng(Struct):
    state: int


def seeded(seed: int) -> Rng:
    return Rng(state=np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.int64)[0])


@inlined
def scrambled(value: int) -> int:
    """A hash in which every bit depends on every bit of the value."""
    bits = np.uint64(np.int64(value)) + _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return int(np.int64(bits ^ (bits >> np.uint64(31))))


@inlined
def sequence_hash(salt: int, sites: Array, count: int) -> int:
    """A hash of the first `count` sites in their order."""
    key = np.int64(salt) + 1
    for at in range(count):
        key = key * 6364136223846793005 + sites[at]
    return scrambled(key)  # type: ignore[arg-type]


@inlined
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng.state = np.int64(np.uint64(np.int64(rng.state)) + _STEP)  # type: ignore[assignment]
    return (scrambled(rng.state) & (2**53 - 1)) * 2.0**-53


@inlined
def below(rng: Rng, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(rng) * limit)
