"""Whatever happens to the cache, a kernel gives the result of its present source."""

import importlib
import os
import subprocess
import sys

import pytest

from swarmkit.jit import folders
from swarmkit.jit.codegen import kernel_cache

HELPERS = """
from swarmkit.jit import helper

FACTOR = 2

@helper
def inner(value):
    return FACTOR * value

@helper
def outer(value):
    return inner(value) + 1
"""
KERNEL = """
from swarmkit.jit import kernel
from swarmkit.jit import Shared
from tiny_helpers import outer

class Box(Shared):
    value: int
    other: int

@kernel
def step(self, box, start, stop):
    box.value = outer(stop)

def result():
    box = Box()
    step.bind(box, Box)(box, 0, 10)
    return box.value
"""


class Project:
    """Two modules in a folder, with a cache of their own."""

    def __init__(self, folder):
        self.folder, self.cache, self.compilations = folder, folder / "cache", []
        (folder / "tiny_helpers.py").write_text(HELPERS)
        (folder / "tiny_kernel.py").write_text(KERNEL)

    def run(self):
        """Import both anew. Returns the kernel's result, and whether it had to be compiled."""
        self.compilations.clear()
        importlib.invalidate_caches()
        try:
            return importlib.import_module("tiny_kernel").result(), bool(self.compilations)
        finally:
            del sys.modules["tiny_kernel"], sys.modules["tiny_helpers"]

    def edit(self, name, old, new):
        path = self.folder / name
        path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def project(tmp_path, monkeypatch, engine):
    engine()  # the engine's own kernels come from the usual cache
    project = Project(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("SWARMKIT_CACHE_DIR", str(project.cache))
    monkeypatch.setattr(kernel_cache, "compile_listeners", [lambda: project.compilations.append(None)])
    return project


def test_a_kernel_is_compiled_once(project):
    assert [project.run(), project.run()] == [(21, True), (21, False)]


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("tiny_helpers.py", "FACTOR * value", "FACTOR + value", (13, True)),
        ("tiny_helpers.py", "FACTOR = 2", "FACTOR = 3", (31, True)),
        ("tiny_kernel.py", "outer(stop)", "outer(start)", (1, True)),
        ("tiny_kernel.py", "value: int\n    other: int", "other: int\n    value: int", (21, True)),
        ("tiny_helpers.py", "FACTOR = 2", "# a comment\nFACTOR = 2", (21, False)),
    ],
    ids=["a helper's helper", "a constant", "the kernel", "the fields", "a comment"],
)
def test_an_edit_takes_effect(project, file, old, new, expected):
    project.run()
    project.edit(file, old, new)
    assert project.run() == expected


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
    ],
    ids=["emptied", "cut short", "one bit"],
)
def test_a_damaged_file_is_replaced(project, damage):
    project.run()
    (file,) = project.cache.glob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert [project.run(), project.run()] == [(21, True), (21, False)]


def test_a_read_only_install_caches_in_the_users_folder_or_not_at_all(project, monkeypatch):
    blocked = project.folder / "tiny_kernel.py"  # nothing can be made under a file, not even by root
    monkeypatch.delenv("SWARMKIT_CACHE_DIR")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(folders, "__file__", str(blocked / "jit" / "folders.py"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    assert [project.run(), project.run()] == [(21, True), (21, True)]
    monkeypatch.setenv("XDG_CACHE_HOME", str(project.cache))
    assert [project.run(), project.run()] == [(21, True), (21, False)]
    assert len(list(project.cache.glob("swarmkit/*.kernel"))) == 1


def test_two_processes_share_a_cold_cache(project):
    script = "import tiny_kernel; print('ready', flush=True); input(); print(tiny_kernel.result())"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen([sys.executable, "-c", script], cwd=project.folder, **pipes) for _ in "ab"]
    for process in processes:
        process.stdout.readline()
    for process in processes:  # both start compiling at the same moment
        os.write(process.stdin.fileno(), b"\n")
    assert [process.communicate(timeout=120)[0] for process in processes] == ["21\n", "21\n"]
    assert {file.suffix for file in project.cache.iterdir()} <= {".kernel", ".lock"}
    assert project.run() == (21, False)


IMPORTS = """
import collections, enum, numba, numpy as np
from numba.experimental import jitclass
from numba.extending import intrinsic, overload
from swarmkit.jit import helper
"""
# Each defines what `outer(value)` returns. An edit turns 111 into 222, or swaps the words in capitals.
REACHABLE = {
    "vectorize": ("@numba.vectorize\ndef f(v): return v + 111", "f(value)"),
    "vectorize with types": ("@numba.vectorize(['i8(i8)'])\ndef f(v): return v + 111", "f(value)"),
    "guvectorize": (
        "@numba.guvectorize(['i8[:], i8[:]'], '(n)->(n)')\ndef f(v, out): out[0] = v[0] + 111\n"
        "@numba.njit\ndef g(v):\n out = np.full(1, v); f(out, out); return out[0]",
        "g(value)",
    ),
    "cfunc": ("@numba.cfunc('i8(i8)')\ndef f(v): return v + 111", "f(value)"),
    "overload": ("def f(v): pass\n@overload(f)\ndef _(v): return lambda v: v + 111", "f(value)"),
    "intrinsic": (
        "@intrinsic\ndef f(typing, v): return v(v), lambda c, b, s, a: b.add(a[0], a[0].type(111))",
        "f(value)",
    ),
    "jitclass": (
        "@jitclass([('v', numba.int64)])\nclass C:\n def __init__(self, v): self.v = v\n"
        " def get(self): return self.v + 111",
        "C(value).get()",
    ),
    "closure": ("def make(k): return numba.njit(lambda v: v + k)\nf = make(111)", "f(value)"),
    "namedtuple": ("T = collections.namedtuple('T', 'LEFT RIGHT')(1, 2)", "T.left"),
    "namedtuple's class": ("T = collections.namedtuple('T', 'LEFT RIGHT')", "T(1, 2).left"),
    "parameters": ("@numba.njit\ndef f(LEFT, RIGHT): return 0 + (LEFT - RIGHT)", "f(left=1, right=2)"),
    "enum member": ("M = enum.IntEnum('E', {'a': 111}).a", "M.value"),
    "set": ("", "value + 101 in {111, 5, 6}"),
    "bytes": ("B = b'111'", "B[0]"),
    "dtype": ("D = np.dtype('i2' if 111 < 200 else 'i1')", "np.full(1, value * 100).astype(D)[0]"),
    "declared types": (
        "@numba.njit('i2(i8)' if 111 < 200 else 'i1(i8)')\ndef f(v): return v * 100",
        "f(value)",
    ),
}


@pytest.mark.parametrize("kind", REACHABLE)
def test_an_edit_to_anything_that_a_kernel_can_reach_takes_effect(project, kind):
    def write(number, left, right):
        definitions, call = REACHABLE[kind]
        text = f"{IMPORTS}\n{definitions}\n@helper\ndef outer(value): return {call}"
        text = text.replace("111", number).replace("LEFT", left).replace("RIGHT", right)
        (project.folder / "tiny_helpers.py").write_text(text)

    write("111", "left", "right")
    before, _ = project.run()
    assert project.run() in [(before, False), (before, kind == "cfunc")]  # whose address cannot be cached
    write("222", "right", "left")
    assert project.run()[0] != before
