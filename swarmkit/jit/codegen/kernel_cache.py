"""Keeps compiled code on disk, one self-checking file for each function and signature."""

import gc
import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import config
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from swarmkit.jit.codegen.fingerprint import fingerprint
from swarmkit.jit.compiler import compile_listeners

_SEAL_BYTES = 32
_LONGEST_WAIT = 10  # seconds, for a process that may have been suspended


def cache_folders() -> list[Path]:
    """Where compiled code may lie, in order of preference."""
    if chosen := os.environ.get("SWARMKIT_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    folders = [Path(__file__).parents[2] / "__pycache__" / "kernels", user_cache_path("swarmkit", False)]
    return [folder for folder in folders if folder.is_absolute()]


class CacheEntry:
    """A stale, damaged or unwritable file only costs a compilation."""

    def __init__(self, function: Any, signature: Any) -> None:
        self._context = cpu_target.target_context
        variant = f"{signature} {self._context.codegen().magic_tuple()} {sys.version}"
        variant += " checks indices" if config.BOUNDSCHECK else ""
        name = re.sub(r"[^\w.]", "", f"{function.__module__}.{function.__qualname__}")
        self._name = f"{name}-{hashlib.sha256(variant.encode()).hexdigest()[:16]}.kernel"
        self._fingerprint = fingerprint(function)

    def get(self, compile_it: Callable[[], Any]) -> Any:
        """numba's result, from the file or else by this function."""
        if (result := self._load()) is not None:
            return result
        with compiling(), self._claim():
            if (result := self._load()) is None:  # another process may just have saved it
                self._save(result := compile_it())
        return result

    @contextmanager
    def _claim(self) -> Iterator[None]:
        """Keeps two processes from compiling the same function, where the folder allows locks."""
        from filelock import FileLock

        with ExitStack() as held:
            for folder in cache_folders():
                with suppress(OSError, NotImplementedError):
                    held.enter_context(FileLock(folder / "locks" / self._name).acquire(_LONGEST_WAIT, 0.01))
                    break
            yield

    def _load(self) -> Any:
        for folder in cache_folders():
            with suppress(OSError):
                content = (folder / self._name).read_bytes()
                seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
                if seal == self._seal(payload):
                    # Loading needs only the allocator; refreshing the whole context takes 0.3 s.
                    rtsys.initialize(self._context)
                    return CompileResult._rebuild(self._context, *pickle.loads(payload))
        return None

    def _save(self, result: Any) -> None:
        result.library._ensure_finalized()
        if result.library.has_dynamic_globals or result.lifted:
            return  # it holds addresses of this process
        payload = dumps(result._reduce())
        for folder in cache_folders():
            draft = folder / f"{uuid.uuid4().hex}.draft"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._seal(payload) + payload)
                draft.replace(folder / self._name)  # atomic, so other processes never read half a file
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._fingerprint + payload).digest()


@contextmanager
def compiling() -> Iterator[None]:
    """Says so, and holds back the garbage collector, which would search numba's many objects in vain."""
    for listener in compile_listeners:
        listener()
    collects = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collects:
            gc.enable()
