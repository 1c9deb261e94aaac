"""Stand-ins for numba's objects, so that declaring a component does not import numba."""

from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from typing import Any


class Deferred:
    """Acts as the function `make(*arguments)`, to Python and to compiled code, and makes it on first use."""

    def __init__(self, make: Callable[..., Any], *arguments: Any) -> None:
        self._recipe = make, *arguments

    @cached_property
    def _made(self) -> Any:
        make, *arguments = self._recipe
        return make(*arguments)

    @property
    def _numba_type_(self) -> Any:
        return generators("calls").type_of_value(self._made)

    def __call__(self, *arguments: Any) -> Any:
        return self._made(*arguments)

    def __getattr__(self, name: str) -> Any:
        if name not in ("py_func", "__name__"):  # by which the kernel cache knows a function
            raise AttributeError(name)
        return getattr(self._made, name)

    def __reduce__(self) -> Any:
        return Deferred, self._recipe


def generators(module: str = "functions") -> Any:
    """A module of `codegen`."""
    return import_module(f"swarmkit.jit.codegen.{module}")


def operations_of(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which offers each operation that this module of `codegen` defines."""

    def offer(name: str) -> Deferred:
        if name.startswith("_"):
            raise AttributeError(name)
        return Deferred(_operation, module, name)

    return offer


def _operation(module: str, name: str) -> Any:
    return getattr(generators(module), name)
