"""The progress bar of one run, on standard error."""

import sys
import time
from contextlib import ExitStack
from importlib.util import find_spec

from swarmkit.jit.compiler import COMPILING, compile_listeners
from swarmkit.optimize.run import Run

_SECONDS_BETWEEN_LINES = 0.25


class ProgressBar:
    """Also says when kernels are being compiled, since the first run would seem to hang."""

    def __init__(self, label: str, resources: ExitStack) -> None:
        from rich import progress
        from rich.console import Console

        console = Console(stderr=True)
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[status]}", markup=False),
            progress.TimeRemainingColumn(),
            console=console,
            transient=console.is_terminal,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task(label, total=1.0, status="")
        self._announced = False
        compile_listeners.append(self._announce_compiling)
        resources.callback(compile_listeners.remove, self._announce_compiling)
        # In a notebook, rich draws only with ipywidgets. Without it, one line of text is written over.
        self._plain = console.is_jupyter and find_spec("ipywidgets") is None
        self._label, self._line, self._line_due = label, "", 0.0
        if self._plain:
            resources.callback(print, file=sys.stderr)
        else:
            resources.enter_context(self._bar)

    def show(self, run: Run, *, finished: bool = False) -> None:
        engine = run.engine
        done = 1.0 if finished else max(engine.gate.spent / engine.budget, engine.swarm.progress)
        status = f"{run.nfev:,} evaluations, best {run.best[1]:.6g}"
        if not self._plain:
            self._bar.update(self._task, completed=done, status=status)
        elif finished or time.monotonic() >= self._line_due:
            self._line = f"{self._label} {done:4.0%} {status}".ljust(len(self._line))
            self._line_due = time.monotonic() + _SECONDS_BETWEEN_LINES
            print(f"\r{self._line}", end="", file=sys.stderr, flush=True)

    def _announce_compiling(self) -> None:
        if not self._announced:
            self._announced = True
            self._bar.console.print(COMPILING, highlight=False)
