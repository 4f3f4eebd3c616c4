"""Lets a named tuple of arrays travel between compiled functions as one pointer.

Numba passes each array of a tuple as seven arguments. With dozens of arrays that is most of the code that it compiles,
and it makes a call too dear for a hot loop.
"""

from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import extending, typeof
from numba.core import cgutils, imputils, types
from numba.core.typing import templates

Bundle = TypeVar("Bundle", bound=type[tuple[Any, ...]])

_numba: Any = extending
_Type: Any = types.Type
_Template: Any = templates.AttributeTemplate
_array_types: dict[tuple[Any, ...], Any] = {}


def bundle(named_tuple: Bundle) -> Bundle:
    """Compiled code can read the fields of such a tuple, which are C-ordered arrays or numbers, and pass it on."""

    def type_of(value: Any, _: Any) -> _BundleType:
        return _BundleType(types.NamedTuple([_type_of_field(field) for field in value], named_tuple))

    _numba.typeof_impl.register(named_tuple)(type_of)
    return named_tuple


def _type_of_field(value: Any) -> Any:
    """Numba takes a millisecond for an array of records, and loading the kernels asks for hundreds."""
    if not isinstance(value, np.ndarray):
        return typeof(value)
    flags = value.flags
    key = value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable, flags.aligned
    if key not in _array_types:
        _array_types[key] = typeof(value)
    return _array_types[key]


class _BundleType(_Type):  # type: ignore[misc]
    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(fields.instance_class.__name__)

    @property
    def key(self) -> Any:
        return self.fields


@_numba.register_model(_BundleType)
class _Pointer(_numba.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _BundleType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.fields).get_value_type().as_pointer())


@templates.infer_getattr
class _FieldTypes(_Template):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:
        return dict(zip(kind.fields.fields, kind.fields.types, strict=True)).get(name)


@_numba.unbox(_BundleType)
def _unbox(kind: _BundleType, value: Any, boxer: Any) -> Any:
    """The tuple lives in the frame of the call from Python. Its arrays gave it its type, so need no check."""
    builder, failed = boxer.builder, cgutils.false_bit
    pointer = cgutils.alloca_once(builder, boxer.context.get_value_type(kind.fields))
    for place, field in enumerate(kind.fields.types):
        item, target = boxer.pyapi.tuple_getitem(value, place), cgutils.gep_inbounds(builder, pointer, 0, place)
        if isinstance(field, types.Array):
            boxer.pyapi.numba_array_adaptor(item, builder.bitcast(target, cgutils.voidptr_t))
        else:
            number = boxer.unbox(field, item)
            builder.store(number.value, target)
            failed = builder.or_(failed, number.is_error)
    return _numba.NativeValue(pointer, is_error=failed)


@imputils.lower_getattr_generic(_BundleType)
def _read_field(context: Any, builder: Any, kind: _BundleType, pointer: Any, name: str) -> Any:
    def load(*path: int) -> Any:
        value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, place, *path))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so that it can leave a loop
        return value

    place = kind.fields.fields.index(name)
    field = kind.fields.types[place]
    if not isinstance(field, types.Array):
        return load()
    layout = context.data_model_manager[field]
    array = ir.Constant(layout.get_value_type(), None)
    paths = [[layout.get_field_position(part)] for part in ("data", "itemsize", "nitems")]
    paths += [[layout.get_field_position(part), axis] for part in ("shape", "strides") for axis in range(field.ndim)]
    for path in paths:
        array = builder.insert_value(array, load(*path), path)
    return array
