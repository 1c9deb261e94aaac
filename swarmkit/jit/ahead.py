"""Compiles all that a recipe can call before its first run, on several cores.

Each process takes from one list the functions that no other has claimed, and leaves them in the cache.
"""

import logging
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from types import FunctionType
from typing import Any

from swarmkit.jit.compiler import COMPILING, Compiled, Kernel, Linked, compile_listeners, names_in
from swarmkit.jit.deferred import generators

_FUNCTIONS_FOR_A_PROCESS = 12  # it takes as long to start as several of them take to compile
_MOST_PROCESSES = 3


@contextmanager
def compiling_ahead(users: Iterable[Any]) -> Iterator[None]:
    """If a kernel is compiled meanwhile, then so is all that these classes and functions can call.

    With one core that would only add to the wait, so each function is then left until it is called.
    """
    missing: list[Compiled] = []

    def stop_listening() -> None:
        if start in compile_listeners:
            compile_listeners.remove(start)

    def start() -> None:
        stop_listening()
        wanted = [each for each in reachable(users) if not generators().is_cached(each.function)]
        if len(wanted) >= _FUNCTIONS_FOR_A_PROCESS and not compile_listeners:
            logging.getLogger("swarmkit").warning("swarmkit: %s", COMPILING)
        for _ in range(min(_cores() - 1, len(wanted) // _FUNCTIONS_FOR_A_PROCESS, _MOST_PROCESSES)):
            with suppress(OSError):
                stack.callback(stack.enter_context(_start_process(wanted)).kill)
                missing[:] = wanted

    with ExitStack() as stack:
        compile_listeners.append(start)
        stack.callback(stop_listening)
        yield
        for each in reversed(missing):
            generators().compile_unless_claimed(each.function)
        for each in missing:
            _ = each.dispatcher  # waits for those that are still being compiled


def reachable(users: Iterable[Any]) -> list[Compiled]:
    """The compiled functions that swarmkit's own code among these names, however indirectly."""
    seen: dict[int, Any] = {}
    waiting = list(users)
    while waiting:
        if id(value := waiting.pop()) in seen:
            continue
        seen[id(value)] = value
        if isinstance(value, Kernel):
            waiting.append(value.py_func)
        elif isinstance(value, Linked | FunctionType | type) and str(value.__module__).startswith(
            "swarmkit."
        ):
            if isinstance(value, type):
                waiting += [*value.__bases__, *vars(value).values()]
            elif wrapped := getattr(value, "__wrapped__", None):
                waiting.append(wrapped)
            elif isinstance(value, FunctionType):
                waiting += [value.__globals__.get(name) for name in names_in(value.__code__)]
    return [each for each in seen.values() if isinstance(each, Compiled)]


def _cores() -> int:
    if getattr(sys, "frozen", False) or not sys.executable:  # there is no Python to start
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_process(functions: list[Compiled]) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", __name__, *(each.symbol for each in functions)]
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.Popen(
        command, env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}, **quiet
    )


if __name__ == "__main__":
    for module, _, name in (symbol.rpartition(".") for symbol in sys.argv[1:]):
        generators().compile_unless_claimed(getattr(import_module(module), name).function)
