"""Random numbers for kernels. Each search owns its state, so threads and seeds do not interfere."""

import numpy as np
from numpy.typing import NDArray

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline

Generator = NDArray[np.uint64]


def new_generator(generator: np.random.Generator) -> Generator:
    return generator.integers(1, 2**63, size=1, dtype=np.uint64)


@inline
def _bits(generator: Generator) -> int:
    """The upper 32 bits of Knuth's 64-bit linear congruential generator."""
    generator[0] = generator[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return signed(generator[0] >> np.uint64(32))


@inline
def below(generator: Generator, count: int) -> int:
    return (_bits(generator) * count) >> 32


@inline
def uniform(generator: Generator) -> float:
    """Strictly between 0 and 1."""
    return (_bits(generator) + 0.5) / 2**32
