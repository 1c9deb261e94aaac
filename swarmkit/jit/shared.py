"""Objects whose fields Python and compiled code both read and write.

Compiled code sees such an object as a pointer to 64-bit words: one word for a scalar or a nested
object, and the address and shape for an array. The word before them is the Python object's address, or 0 in
scratch memory. Kernels count no references, which would otherwise cost more than a particle's move.
"""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Mapping
from struct import Struct
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from swarmkit.jit.deferred import generators


class ArrayKind(NamedTuple):
    dtype: type
    ndim: int


Vector = Annotated[NDArray[np.float64], ArrayKind(np.float64, 1)]
Matrix = Annotated[NDArray[np.float64], ArrayKind(np.float64, 2)]
Matrices = Annotated[NDArray[np.float64], ArrayKind(np.float64, 3)]
IntVector = Annotated[NDArray[np.int64], ArrayKind(np.int64, 1)]
IntMatrix = Annotated[NDArray[np.int64], ArrayKind(np.int64, 2)]
BoolVector = Annotated[NDArray[np.bool_], ArrayKind(np.bool_, 1)]
BoolMatrix = Annotated[NDArray[np.bool_], ArrayKind(np.bool_, 2)]

_LINE_BYTES = 64
_WORDS = [Struct("q" * (1 + ndim)) for ndim in range(4)]


def address_of(array: NDArray[Any]) -> int:
    """Several times as fast as `array.ctypes.data`, for an array that is writeable and contiguous."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array)) if array.size else 0  # type: ignore[arg-type]


def aligned_empty(shape: tuple[int, ...], dtype: Any = float) -> NDArray[Any]:
    """Of 64-bit numbers that start on a cache line, so that a vector load or store does not straddle two."""
    room = np.empty(8 * math.prod(shape) + _LINE_BYTES, np.uint8)
    return np.ndarray(shape, dtype, room, -address_of(room) % _LINE_BYTES)


def aligned(array: NDArray[Any], shape: tuple[int, ...] = ()) -> NDArray[Any]:
    """A copy like that, repeated to fill any other shape."""
    copy = aligned_empty(shape or array.shape, array.dtype)
    copy[...] = array
    return copy


Refusals = Mapping[str, Callable[[], Exception]]
"""The fields that no kernel may assign, each with what compiling such a kernel raises."""


class Shared:
    """Base of classes that kernels can use. Give every field to the constructor by keyword.

    Kernels see the fields annotated `int`, `float`, `bool`, `Literal[...]`, one of the array types
    above, or another `Shared` class. Scalars start at zero. Assigning to an array field copies into
    the array, and `replace` swaps it for another.
    """

    _numba_type_: ClassVar[Any]
    _word_count: ClassVar[int]
    _refusals: ClassVar[Refusals] = {}
    _pointers: ClassVar[list[_Field]]
    _integers: Any
    _reals: Any
    address: Any

    def __init_subclass__(cls) -> None:
        layout = []
        offset, cls._pointers = 0, []
        for name, annotation in get_type_hints(cls, include_extras=True).items():
            field = _field_for(name, annotation, offset)
            if field is not None:
                setattr(cls, name, field)
                layout.append((name, field.kind, offset))
                cls._pointers += [field] * isinstance(field, _Array | _Nested)
                offset += 1 + field.kind.ndim if isinstance(field, _Array) else 1
        cls._word_count = max(offset, 1)
        cls._numba_type_ = _TypeOnFirstUse(layout)

    def __init__(self, **fields: Any) -> None:
        words = (ctypes.c_int64 * (1 + self._word_count))(id(self))
        self._occupy(memoryview(words).cast("B")[8:], ctypes.addressof(words) + 8)
        for name, value in fields.items():
            setattr(self, name, value)

    def _occupy(self, memory: memoryview, address: int) -> None:
        self.__dict__.update(_integers=memory.cast("q"), _reals=memory.cast("d"), address=address)

    def replace(self, **arrays: NDArray[Any]) -> None:
        """Point fields at other arrays, which may differ in shape."""
        for name, array in arrays.items():
            self.__dict__.pop(name, None)
            setattr(self, name, array)

    def words(self, name: str) -> Any:
        """From an integer field on. Python reads and writes it sooner this way, as item 0."""
        return self._integers[getattr(type(self), name).offset :]

    def address_of(self, name: str) -> int:
        """Where the field's word lies in memory."""
        return self.address + 8 * getattr(type(self), name).offset

    def __reduce__(self) -> Any:
        raise TypeError(f"{type(self).__name__} holds addresses, so it cannot be copied or pickled")


def kind_of(annotation: Any) -> Any:
    """An array's `ArrayKind`, or else the annotation itself."""
    return get_args(annotation)[1] if get_origin(annotation) is Annotated else annotation


def view_at(kind: Any, address: int, *shape: int) -> Any:
    """What Python sees of an array or a `Shared` object that compiled code has made."""
    if isinstance(kind, ArrayKind):
        size = np.dtype(kind.dtype).itemsize * math.prod(shape)
        return np.ndarray(shape, kind.dtype, _memory(address, size))
    if owner := ctypes.c_int64.from_address(address - 8).value:
        return ctypes.cast(owner, ctypes.py_object).value
    view = object.__new__(kind)
    view._occupy(_memory(address, 8 * kind._word_count), address)
    for field in kind._pointers:
        words = view._integers[field.offset : field.offset + 1 + getattr(field.kind, "ndim", 0)]
        vars(view)[field.name] = view_at(field.kind, *words) if words[0] else None
    return view


_memory_view = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_int)(
    ("PyMemoryView_FromMemory", ctypes.pythonapi)
)


def _memory(address: int, size: int) -> Any:
    return _memory_view(address, size, 0x200) if size else bytearray()  # PyBUF_WRITE


class _TypeOnFirstUse:
    def __init__(self, layout: list[tuple[str, Any, int]]) -> None:
        self._layout = layout

    def __get__(self, _: Shared | None, cls: type[Shared]) -> Any:
        cls._numba_type_ = generators("shared_types").shared_type(cls.__name__, self._layout, cls._refusals)
        return cls._numba_type_


class _Field:
    """`kind` is a scalar type, an `ArrayKind`, a choice's options or a `Shared` class."""

    def __init__(self, name: str, kind: Any, offset: int) -> None:
        self.name, self.kind, self.offset = name, kind, offset


class _Integer(_Field):
    def __get__(self, owner: Shared | None, _: type) -> Any:
        return self if owner is None else owner._integers[self.offset]

    def __set__(self, owner: Shared, value: int) -> None:
        owner._integers[self.offset] = int(value)


class _Boolean(_Integer):
    def __get__(self, owner: Shared | None, _: type) -> Any:
        return self if owner is None else bool(owner._integers[self.offset])


class _Real(_Field):
    def __get__(self, owner: Shared | None, _: type) -> Any:
        return self if owner is None else owner._reals[self.offset]

    def __set__(self, owner: Shared, value: float) -> None:
        owner._reals[self.offset] = float(value)


class _Choice(_Field):
    def __get__(self, owner: Shared | None, _: type) -> Any:
        return self if owner is None else self.kind[owner._integers[self.offset]]

    def __set__(self, owner: Shared, value: str) -> None:
        owner._integers[self.offset] = self.kind.index(value)


# These two have no __get__, so a read goes straight to the instance's dictionary.
class _Nested(_Field):
    def __set__(self, owner: Shared, value: Shared) -> None:
        if getattr(value, "_numba_type_", None) != self.kind._numba_type_:
            raise TypeError(f"{self.name} must be a {self.kind.__name__}, not {type(value).__name__}")
        owner.__dict__[self.name] = value
        owner._integers[self.offset] = value.address


class _Array(_Field):
    def __set__(self, owner: Shared, value: Any) -> None:
        fields, name, (dtype, ndim) = owner.__dict__, self.name, self.kind
        if name in fields:
            fields[name][...] = value
            return
        array = np.ascontiguousarray(value, dtype)
        if array.ndim != ndim:
            raise ValueError(f"{name} must have {ndim} dimensions, not {array.ndim}")
        fields[name] = array = array if array.flags.writeable else array.copy()
        _WORDS[ndim].pack_into(owner._integers, 8 * self.offset, address_of(array), *array.shape)


def _field_for(name: str, annotation: Any, offset: int) -> _Field | None:
    if get_origin(annotation) is Annotated:
        return _Array(name, kind_of(annotation), offset)
    if get_origin(annotation) is Literal:
        return _Choice(name, get_args(annotation), offset)
    if descriptor := {int: _Integer, float: _Real, bool: _Boolean}.get(annotation):
        return descriptor(name, annotation, offset)
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, Shared):
        return _Nested(name, annotation, offset)
    return None
