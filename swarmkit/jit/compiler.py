"""The decorators that put a function within reach of compiled code. Each compiles on first use."""

import ctypes
from collections.abc import Callable, Iterator
from functools import cache, cached_property, update_wrapper
from types import CodeType
from typing import Any, TypeVar, cast

import numpy as np

from swarmkit.jit.deferred import generators
from swarmkit.jit.shared import Shared, kind_of, view_at

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling kernels; later runs reuse them."

compile_listeners: list[Callable[[], None]] = []
"""Each is called before a function is compiled because the cache lacks it."""

compile_seconds = [0.0]
"""Spent on that so far, which a time limit leaves out."""

undeclared: list[Callable[..., Any]] = []
"""The helpers and linked functions that numba has not been told of yet."""


class Kernel:
    """A function `(self, subject, start, stop)` of two `Shared` objects and a range of rows.

    All kernels share that machine signature, so the loop calls any of them by address and a new
    composition compiles nothing. A kernel checks no index.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        self.py_func = function
        self._versions: dict[tuple[Any, Any], tuple[Any, int]] = {}

    def bind(self, own: Shared, subject: type[Shared]) -> "BoundKernel":
        """Compile or load the kernel, and fix its first argument."""
        key = (own._numba_type_, subject._numba_type_)
        if key not in self._versions:
            self._versions[key] = generators().kernel_code(self.py_func, *key)
        return BoundKernel(self._versions[key][1], own)


class BoundKernel:
    """Machine code with its `self`, callable from Python and, by its two addresses, from a kernel."""

    def __init__(self, code: int, own: Shared) -> None:
        self.code, self.own, self._enter = code, own, _entry()

    def __call__(self, subject: Shared, start: int = 0, stop: int = 0) -> None:
        self._enter(self.code, self.own.address, subject.address, start, stop)


@cache
def _entry() -> Any:
    return generators().entry()[1]


class Linked:
    """A function that compiled code finds by its name when it runs, and so is compiled without.

    The name stands for two words: the address of its machine code, or 0, and that of a Python function.
    """

    def __init__(self, function: Callable[..., Any], python_side: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function, self._python_side = function, python_side
        self.symbol = f"{function.__module__}.{function.__qualname__}"
        self.words = (ctypes.c_int64 * 2)(0, id(python_side))
        undeclared.append(self)

    @cached_property
    def _numba_type_(self) -> Any:
        return generators("calls").type_of_linked(self)

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__


class Compiled(Linked):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, lambda: self.dispatcher)

    @cached_property
    def dispatcher(self) -> Any:
        dispatcher, self.words[0] = generators().function_code(self.function)
        return dispatcher

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)


def names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that it names."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def kernel(function: Callable[..., None]) -> Any:
    """Have numba compile a component's `step` or `begin` on first use, and cache the result."""
    return Kernel(function)


def helper(function: Function) -> Function:
    """Let compiled code call this function. Called from Python, it stays plain Python."""
    undeclared.append(function)
    return function


def inlined(function: Function) -> Function:
    """A helper whose scratch memory is its caller's, so that it can return what it makes."""
    vars(function).update(targetoptions={"inline": "always"}, py_func=function)  # as numba's inliner reads
    return helper(function)


def compiled(function: Function) -> Function:
    """Compile a function once, for the types in its annotations. Python and compiled code can call it."""
    return cast(Function, Compiled(function))


def interpreted(function: Function) -> Function:
    """Let compiled code call a Python function of numbers, arrays and `Shared` objects.

    It returns a number or None, and must not keep an argument that is scratch memory.
    """
    kinds = [kind_of(hint) for hint in function.__annotations__.values()]

    @np.errstate(all="ignore")  # as in compiled code
    def call(*arguments: Any) -> Any:
        pairs = zip(kinds, arguments, strict=False)
        return function(*[view_at(kind, *each) if type(each) is tuple else each for kind, each in pairs])

    return cast(Function, Linked(function, call))
