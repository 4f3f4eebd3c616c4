"""Random numbers for kernels. Each search owns its state, so threads and seeds do not interfere."""

import numpy as np
from numpy.typing import NDArray

from paretoshop.compiled import inline, signed

Dice = NDArray[np.uint64]


def new_dice(generator: np.random.Generator) -> Dice:
    return generator.integers(1, 2**63, size=1, dtype=np.uint64)


@inline
def _bits(dice: Dice) -> int:
    """The upper 32 bits of Knuth's 64-bit linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return signed(dice[0] >> np.uint64(32))


@inline
def below(dice: Dice, count: int) -> int:
    return (_bits(dice) * count) >> 32


@inline
def uniform(dice: Dice) -> float:
    """Strictly between 0 and 1."""
    return (_bits(dice) + 0.5) / 2**32
