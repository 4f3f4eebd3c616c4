"""Eight numbers that compiled code works on at once, in one vector register.

LLVM would not vectorise loops that are as short as ours by itself. It splits these on a CPU with narrower registers.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, cast

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numpy.typing import NDArray

WIDTH = 8
Singles = NDArray[np.float32]

_numba: Any = extending
_Type: Any = types.Type
_check_bounds: Any = cgutils.do_boundscheck
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class Lanes(Protocol):
    def __add__(self, other: "Lanes") -> "Lanes": ...
    def __sub__(self, other: "Lanes") -> "Lanes": ...
    def __mul__(self, other: "Lanes") -> "Lanes": ...


class _LanesType(_Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")


@_numba.register_model(_LanesType)
class _Register(_numba.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """With bounds checks on, the last of the lanes is checked."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    if context.enable_boundscheck:
        _check_bounds(context, builder, builder.add(arguments[1], arguments[1].type(WIDTH - 1)), array.nitems)
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), places))


def _load(_: Any, array: Any, place: Any) -> Any:
    return _LANES(array, types.int64), lambda *site: site[1].load(_address(*site), align=4)


def _store(_: Any, array: Any, place: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _LANES), emit


def _spread(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _shuffled(builder, builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0)), [0] * WIDTH)

    return _LANES(types.float32), emit


def _total(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        for stride in (4, 2, 1):
            sums = builder.fadd(sums, _shuffled(builder, sums, [lane ^ stride for lane in range(WIDTH)]))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float32(_LANES), emit


def _if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return _LANES(*[_LANES] * 4), emit


def _larger(_: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments), *arguments)

    return _LANES(_LANES, _LANES), emit


def _define(operation: Any, instruction: str) -> None:
    _numba.type_callable(operation)(lambda _: lambda left, right: _LANES if left == right == _LANES else None)
    _numba.lower_builtin(operation, _LanesType, _LanesType)(
        lambda _, builder, __, arguments: getattr(builder, instruction)(*arguments)
    )


for _operation, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define(_operation, _instruction)

load = cast(Callable[[Singles, int], Lanes], _numba.intrinsic(_load))
store = cast(Callable[[Singles, int, Lanes], None], _numba.intrinsic(_store))
spread = cast(Callable[[float], Lanes], _numba.intrinsic(_spread))  # the same number in every lane
total = cast(Callable[[Lanes], float], _numba.intrinsic(_total))
larger = cast(Callable[[Lanes, Lanes], Lanes], _numba.intrinsic(_larger))
if_less = cast(Callable[[Lanes, Lanes, Lanes, Lanes], Lanes], _numba.intrinsic(_if_less))
