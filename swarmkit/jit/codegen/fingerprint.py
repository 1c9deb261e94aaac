"""A digest of everything that a compiled function is made from.

numba's own cache watches only the function's file, and so misses an edit to a helper elsewhere.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, EnumMeta
from functools import cache, lru_cache, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.core.typing.templates import builtin_registry

from swarmkit.jit.codegen.calls import signature_of
from swarmkit.jit.compiler import Linked, names_in
from swarmkit.jit.deferred import Deferred
from swarmkit.jit.shared import Shared

_VERSIONED_PACKAGES = {"builtins", "cmath", "llvmlite", "math", "numba", "numpy", "operator"}
_PLAIN = (type(None), int, float, complex, str, bytes, range, slice, np.generic, np.dtype, numba.types.Type)

Names = tuple[str, ...]


def fingerprint(function: FunctionType) -> bytes:
    """Digest the function's code and, transitively, the functions and constants that it names."""
    digest = hashlib.sha256(_toolchain())
    for part in _ingredients(function, (), {}):
        digest.update(part + b"\0")
    return digest.digest()


@cache
def _toolchain() -> bytes:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(f"{numba.__version__} {np.__version__}".encode() + sources).digest()


def _ingredients(value: Any, names: Names, seen: dict[Any, tuple[int, Any]]) -> Iterator[bytes]:
    """`names` are those that the referring code uses, which say what it may take from a module or object."""
    if isinstance(value, Enum):
        yield from _ingredients((value.name, type(value)), names, seen)
    elif isinstance(value, _PLAIN):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}".encode()
        for item in value:
            yield from _ingredients(item, names, seen)
    elif (key := (id(value), () if isinstance(value, FunctionType) else names)) in seen:
        yield b"again %d" % seen[key][0]
    else:
        seen[key] = len(seen), value  # which keeps its id from being reused
        if isinstance(value, FunctionType):
            names = tuple(names_in(value.__code__))
        yield from _ingredients((_parts(value, names), _overloads_of(id(value))), names, seen)


def _parts(value: Any, names: Names) -> Any:
    if isinstance(value, FunctionType):
        if _is_versioned(value.__globals__.get("__name__")):
            return value.__module__, value.__qualname__
        named = tuple((value.__globals__.get(name), _overloads_of(name)) for name in names)
        defaults = value.__defaults__, value.__kwdefaults__
        return value.__qualname__, value.__code__, defaults, tuple(_cells(value)), named
    if isinstance(value, CodeType):
        return value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames, value.co_consts
    if isinstance(value, ModuleType):
        members = [vars(value).get(name) for name in names]
        if _is_versioned(value.__name__):
            return value.__name__, *(_overloads_of(id(member)) for member in members)
        return tuple(members)
    if isinstance(value, list | dict):
        return tuple(value.items() if isinstance(value, dict) else value)
    if isinstance(value, set | frozenset):
        return tuple(sorted(value, key=repr))
    if isinstance(value, EnumMeta):
        return repr(value.__members__)
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, Linked):  # its code is no part of its caller's
        return value.symbol, type(value).__name__, str(signature_of(value.function))
    if isinstance(value, type) and issubclass(value, Shared):
        return value._numba_type_
    if isinstance(value, Deferred):
        return getattr(value, "py_func", None), getattr(value, "__name__", None)
    if (compiled := _parts_of_compiled(value)) is not None:
        return compiled
    label = getattr(value, "__module__", None), str(getattr(value, "__name__", type(value).__name__))
    if isinstance(value, type) and issubclass(value, tuple):
        return label, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
    if _is_versioned(label[0]):
        return label
    # An overload's own body is Python, and may read the attributes of any object.
    holders = value.__mro__ if isinstance(value, type) else (value, *type(value).__mro__)
    return label, *(getattr(each, "__dict__", {}).get(name) for each in holders for name in names)


def _parts_of_compiled(value: Any) -> Any:
    """The Python behind each of numba's decorators, with its options and any declared signatures."""
    if isinstance(value, Dispatcher):
        declared = () if value._can_compile else tuple(map(str, value.nopython_signatures))
        return value.py_func, value.targetoptions, value.locals, declared
    if isinstance(value, CFunc):
        return value._pyfunc, str(value._sig)
    if isinstance(value, _Intrinsic):
        return value._defn
    if isinstance(value, type) and (jitclass := getattr(value, "class_type", None)):
        return dict(jitclass.struct), jitclass.jit_methods, jitclass.jit_props, jitclass.jit_static_methods
    kind = type(value).__name__  # importing these classes would slow every start
    if kind in ("DUFunc", "GUFunc"):  # vectorize and guvectorize
        compiler, declared = value._dispatcher, value.types if value._frozen else ()
        return compiler.py_func, compiler.targetoptions, declared, value.signature, value.identity
    if kind == "StencilFunc":
        return value.kernel_ir.func_id.func, value.mode, value.options
    return getattr(value, "py_func", None)


def _overloads_of(key: int | str) -> tuple[Any, ...]:
    """What `overload` gave a function, by its id, or `overload_method` and its like an attribute's name."""
    overloads = _users_overloads(len(builtin_registry.globals), len(builtin_registry.attributes))
    return tuple(overloads.get(key, ()))


@lru_cache(maxsize=1)
def _users_overloads(functions: int, attributes: int) -> dict[int | str, list[Any]]:
    """The registry only grows, so its lengths say when to read it again."""
    templates: list[tuple[int | str, Any]] = [
        (id(function), template)
        for function, kind in builtin_registry.globals[:functions]
        for template in getattr(kind, "templates", ())
    ]
    templates += [(getattr(each, "_attr", ""), each) for each in builtin_registry.attributes[:attributes]]
    overloads = defaultdict(list)
    for key, template in templates:
        if isinstance(function := getattr(template, "_overload_func", None), FunctionType):
            home = function.__globals__.get("__name__", "")
            if not _is_versioned(home) and not home.startswith("swarmkit.jit."):
                overloads[key].append((function, getattr(template, "_jit_options", None)))
    return overloads


def _is_versioned(module: Any) -> bool:
    return str(module).partition(".")[0] in _VERSIONED_PACKAGES


def _cells(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            yield cell.cell_contents
