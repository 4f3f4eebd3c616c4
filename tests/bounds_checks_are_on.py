"""Proves that `make test-bounds` checks bounds. Its name keeps it out of other runs, in which it would fail."""

import numba
import numpy as np
import pytest

import paretoshop
from paretoshop.jit.cache import cache_folder
from paretoshop.jit.decorators import inline

COMPLAINT = "index is out of bounds"


def test_code_compiled_as_the_solvers_is_cannot_read_past_an_array():
    @inline
    def read(values, index):
        return values[index]

    call = numba.njit(lambda values, index: read(values, index))
    values = np.arange(4)[:2]  # A view, so that an unchecked read does no harm.

    assert call(values, 1) == 1
    with pytest.raises(IndexError, match=COMPLAINT):
        call(values, 2)


def test_no_kernel_in_the_cache_was_compiled_without_the_checks():
    paretoshop.warm_up()
    kernels = list(cache_folder().rglob("*.nbc"))

    assert kernels
    assert [file.name for file in kernels if COMPLAINT.encode() not in file.read_bytes()] == []
