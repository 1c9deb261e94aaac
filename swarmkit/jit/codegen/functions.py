"""Gets the machine code of kernels and compiled functions, from the cache or by compiling them."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit, types
from numba.core.compiler_lock import global_compiler_lock

from swarmkit.jit.codegen import simd  # noqa: F401  (numba must know its types before it compiles)
from swarmkit.jit.codegen.calls import declare_new_functions, signature_of
from swarmkit.jit.codegen.kernel_cache import CacheEntry
from swarmkit.jit.codegen.native import enter_kernel
from swarmkit.jit.codegen.pipeline import compile_function
from swarmkit.jit.codegen.shared_types import SharedType

# PYFUNCTYPE keeps the GIL, and raises an exception that a call back into Python left pending.
_Entry = ctypes.PYFUNCTYPE(
    None, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64
)


def kernel_code(function: Callable[..., None], own: Any, subject: Any) -> tuple[Any, int]:
    """What keeps a kernel's machine code alive, and its address."""
    result = _load_or_compile(function, types.void(own, subject, types.int64, types.int64), "kernel")
    return result, address_of(result)


def function_code(function: Callable[..., Any]) -> tuple[Any, int]:
    """What Python calls, which checks the arguments' types, and the address that compiled code calls."""
    result, dispatcher = _load_or_compile(function, signature_of(function), "function"), njit(function)
    dispatcher.add_overload(result)
    dispatcher.disable_compile()
    return dispatcher, address_of(result)


@global_compiler_lock
def is_cached(function: Callable[..., Any]) -> bool:
    return CacheEntry(function, signature_of(function)).read() is not None


@global_compiler_lock
def compile_unless_claimed(function: Callable[..., Any]) -> None:
    """Into the cache, unless it is there or another process is compiling it."""
    declare_new_functions()
    signature = signature_of(function)
    CacheEntry(function, signature).fill(lambda: compile_function(function, signature, "function"))


def address_of(result: Any) -> int:
    """Of the function in numba's own convention, without a wrapper."""
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


@global_compiler_lock
def _load_or_compile(function: Callable[..., Any], signature: Any, role: str) -> Any:
    declare_new_functions()
    return CacheEntry(function, signature).get(lambda: compile_function(function, signature, role))


def _enter(code: int, own: int, subject: Any, start: int, stop: int) -> None:
    enter_kernel(code, own, subject, start, stop)


@cache
def entry() -> tuple[Any, Any]:
    """What keeps the way into kernels alive, and the function by which Python takes it."""
    word = types.int64
    result = _load_or_compile(_enter, types.void(word, word, SharedType("Any", (), {}), word, word), "entry")
    return result, _Entry(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name))
