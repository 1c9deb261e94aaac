"""Keeps compiled code on disk, one self-checking file for each function and signature."""

import gc
import hashlib
import pickle
import re
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any

from numba.core import config
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from swarmkit.jit.codegen.fingerprint import fingerprint
from swarmkit.jit.compiler import compile_listeners, compile_seconds
from swarmkit.jit.folders import cache_folders

_SEAL_BYTES = 32
_LONGEST_WAIT = 10  # seconds, for a process that may have been suspended


@cache
def _machine() -> str:
    return f"{cpu_target.target_context.codegen().magic_tuple()} {sys.version}"


class CacheEntry:
    """A stale, damaged or unwritable file only costs a compilation."""

    def __init__(self, function: Any, signature: Any) -> None:
        self._context = cpu_target.target_context
        variant = f"{signature} {_machine()}"
        variant += " checks indices" if config.BOUNDSCHECK else ""
        name = re.sub(r"[^\w.]", "", f"{function.__module__}.{function.__qualname__}")
        self._name = f"{name}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.kernel"
        self._fingerprint = fingerprint(function)

    def get(self, compile_it: Callable[[], Any]) -> Any:
        """numba's result, from the file or else by this function."""
        if (payload := self.read()) is None:
            with _compiling(), self._claim(_LONGEST_WAIT):
                if (payload := self.read()) is None:  # another process may just have saved it
                    return self._save(compile_it())
        rtsys.initialize(self._context)  # loading needs only the allocator, and the whole context takes 0.3 s
        return CompileResult._rebuild(self._context, *pickle.loads(payload))

    def fill(self, compile_it: Callable[[], Any]) -> None:
        """Unless it is full, or another process is filling it, or no file could be written."""
        with self._claim(0) as is_ours:
            if is_ours and self.read() is None:
                with _compiling():
                    self._save(compile_it())

    def read(self) -> bytes | None:
        for folder in cache_folders():
            with suppress(OSError):
                content = (folder / self._name).read_bytes()
                if content[:_SEAL_BYTES] == self._seal(content[_SEAL_BYTES:]):
                    return content[_SEAL_BYTES:]
        return None

    @contextmanager
    def _claim(self, seconds: float) -> Iterator[bool]:
        from filelock import FileLock, Timeout

        with ExitStack() as held:
            is_ours = False
            for folder in cache_folders():
                try:
                    held.enter_context(FileLock(folder / f"{self._name}.lock").acquire(seconds, 0.01))
                    is_ours = True
                except Timeout:
                    pass
                except (OSError, NotImplementedError):  # this folder takes no locks
                    continue
                break
            yield is_ours

    def _save(self, result: Any) -> Any:
        result.library._ensure_finalized()
        if result.library.has_dynamic_globals or result.lifted:
            return result  # it holds addresses of this process
        payload = dumps(result._replace(type_annotation=None)._reduce())
        for folder in cache_folders():
            draft = folder / f"{uuid.uuid4().hex}.draft"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._seal(payload) + payload)
                draft.replace(folder / self._name)  # atomic, so other processes never read half a file
                break
            except OSError:
                with suppress(OSError):
                    draft.unlink()
        return result

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._fingerprint + payload).digest()


@contextmanager
def _compiling() -> Iterator[None]:
    """Says so, and holds back the garbage collector, which would search numba's many objects in vain."""
    for listener in list(compile_listeners):
        listener()
    collects, started = gc.isenabled(), time.monotonic()
    gc.disable()
    try:
        yield
    finally:
        compile_seconds[0] += time.monotonic() - started
        if collects:
            gc.enable()
