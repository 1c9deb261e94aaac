"""What a study says on standard error while it runs."""

from contextlib import ExitStack

from swarmkit.jit.compiler import COMPILING, compile_listeners
from swarmkit.optimize.result.escaping import one_line

_LINES_IN_A_LOG = 10
_SECONDS_BETWEEN_LINES = 5


class Progress:
    """A bar with the time left. Where there is no terminal, a line for each tenth of the runs."""

    def __init__(self, shown: bool, resources: ExitStack) -> None:
        from rich import progress
        from rich.console import Console

        self._console = Console(stderr=True, quiet=not shown, highlight=False, markup=False, emoji=False)
        self._time_left = progress.TimeRemainingColumn()
        self._bar = progress.Progress(
            progress.BarColumn(),
            progress.TextColumn("{task.completed:,.0f} of {task.total:,.0f} runs"),
            self._time_left,
            progress.TextColumn("left"),
            console=self._console,
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
            speed_estimate_period=600,
        )
        self._resources = resources
        self._failed = self._compiling = False
        self._line_at = 0.0
        compile_listeners.append(self._announce_compiling)
        resources.callback(compile_listeners.remove, self._announce_compiling)

    def say(self, text: str) -> None:
        self._console.print(one_line(text), soft_wrap=True)

    def expect(self, runs: int) -> None:
        """Set how many runs remain."""
        if not self._bar.tasks:
            self._bar.add_task("", total=runs)
            if self._console.is_terminal and not self._console.quiet:
                self._resources.enter_context(self._bar)
        self._bar.update(self._bar.task_ids[0], total=self._bar.tasks[0].completed + runs)

    def advance(self, runs: int) -> None:
        task = self._bar.tasks[0]
        assert task.total
        tenths = int(_LINES_IN_A_LOG * task.completed / task.total)
        self._bar.advance(task.id, runs)
        due = int(_LINES_IN_A_LOG * task.completed / task.total) > tenths and not task.finished
        elapsed = task.elapsed or 0.0
        if due and not self._console.is_terminal and elapsed > self._line_at + _SECONDS_BETWEEN_LINES:
            self._line_at = elapsed
            self.say(f"{task.completed:,.0f} of {task.total:,.0f} runs, {self._time_left.render(task)} left")

    def failed(self, error: str) -> None:
        """The first failure is shown at once, since a user may want to stop and mend it."""
        if not self._failed:
            self._failed = True
            self.say(f"A run failed, and the others go on. {error}")

    def _announce_compiling(self) -> None:
        if not self._compiling:
            self._compiling = True
            self.say(COMPILING)
