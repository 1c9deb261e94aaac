"""Sets up a run from the user's keywords, sees it through, and builds its result."""

import math
import secrets
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import cache, lru_cache
from typing import Any

import numpy as np

from swarmkit.dsl import Recipe, load_recipe
from swarmkit.dsl.idle_parts import recipe_warnings, warn_of
from swarmkit.engine.assembly import UNLIMITED, Engine
from swarmkit.engine.composition import Composition
from swarmkit.engine.errors import InputError
from swarmkit.engine.ledger import PARTS
from swarmkit.jit.ahead import reachable
from swarmkit.local_search.polish import usual_cost
from swarmkit.local_search.search import MAX_DIM
from swarmkit.optimize.callback import asks_to_stop
from swarmkit.optimize.checkpoint.arguments import summarise
from swarmkit.optimize.checkpoint.file import Checkpoint, read_header
from swarmkit.optimize.checkpoint.header import make_header
from swarmkit.optimize.checkpoint.replay import Departure, Replay
from swarmkit.optimize.checkpoint.same_args import compare_args, mark_outputs
from swarmkit.optimize.domain import read_space, read_starts
from swarmkit.optimize.evaluator import Evaluator
from swarmkit.optimize.listing import gatherings, list_optima
from swarmkit.optimize.message import TOO_MANY_VARIABLES, message
from swarmkit.optimize.objective.workers import BatchFunction
from swarmkit.optimize.options import Options, default_recipe
from swarmkit.optimize.progress import ProgressBar
from swarmkit.optimize.recorder import Recorder
from swarmkit.optimize.result.result import Result
from swarmkit.optimize.run import Observer, Run
from swarmkit.optimize.topology import topology_of

_NO_EARLY_STOP = (
    "The recipe {} confirms its optima only after the search, so miss and max_optima cannot end that early."
)
_HOW_TO_STOP = " Add archive = distinct and restart = scatter, or use the default recipe."


@lru_cache(maxsize=64)
def _resolved(recipe: Recipe, dim: int, *identity: object) -> tuple[Composition, list[str]]:
    """With its warnings. These would be a third of a short run's time."""
    return recipe.resolve(dim), recipe_warnings(recipe, [dim])


@cache
def _load_for_results() -> None:
    """Before a run, since compiling these would delay the answer to Ctrl-C."""
    for function in reachable([list_optima, gatherings, topology_of]):
        _ = function.dispatcher


class Driver:
    """One call of `minimize`. `told` supplies the values in place of `fun`, for ask and tell."""

    def __init__(
        self,
        fun: Any,
        bounds: Any,
        options: Options,
        *,
        observers: Sequence[Observer] = (),
        told: BatchFunction | None = None,
    ) -> None:
        self._fun, self._told, self._options, self._observers = fun, told, options, observers
        self._space = read_space(bounds, options.integrality)
        self._bounds = np.column_stack([self._space.user_low, self._space.user_high])
        classes: list[Any] = [part.component for part in options.recipe.parts()]  # which a notebook may renew
        self._composition, mistakes = _resolved(
            options.recipe, len(self._bounds), id(options.recipe), *classes
        )
        if options.batch and len(sizes := set(self._composition.sizes)) == 1 and max(sizes) < options.batch:
            self._composition = options.recipe.override(f"size = {options.batch}").resolve(len(self._bounds))
        # A study has warned once for all its runs. Past MAX_DIM no local search keeps to its role.
        if not observers and len(self._space.low) <= MAX_DIM:
            warn_of(mistakes)
        self._starts = read_starts(options.x0, self._space, self._composition.sizes[0])
        stored = None if options.checkpoint is None else read_header(options.checkpoint)
        self.resumed, self._stored = stored is not None, None if stored is None else stored[0]
        fresh_seed = secrets.randbits(32) if stored is None else stored[0]["seed"]
        self._seed = fresh_seed if options.seed is None else options.seed
        if hasattr(fun, "objective_for_run"):
            self._fun = fun.objective_for_run(self._seed)
        if self._fun is not fun and options.checkpoint is not None:
            raise InputError(f"{fun.name} changes with its evaluations, so a checkpoint cannot resume it.")
        self._measures: Callable[[], dict[str, float]] = (
            dict if self._fun is fun else lambda: self._fun.measures
        )

    def run(self) -> Result:
        """An exception that interrupts the run carries the result so far as `partial_result`."""
        options = self._options
        with ExitStack() as resources:
            self._bar = ProgressBar(options.recipe.name, resources) if options.progress else None
            self.evaluator = Evaluator(self._fun, self._space, options, resources, self._told)
            self.evaluator.warn_if_workers_idle(self._composition)
            if len(self._space.low) > MAX_DIM and any(
                phase.parts["refine"].name != "none" for phase in self._composition.phases
            ):
                warnings.warn(TOO_MANY_VARIABLES, stacklevel=4)
            checkpoint = self._open_checkpoint(resources)
            while not self._attempt(checkpoint):
                warnings.warn(
                    f"This run departs from the checkpoint {options.checkpoint}, as it does with another "
                    "budget, release or processor. It goes on from the best stored points.",
                    stacklevel=4,
                )
            if self._bar:
                self._bar.show(self._run, finished=True)
            self.evaluator.warn_if_batches_are_small()
        return self.result()

    def result(self) -> Result:
        """The result as it stands, also in the middle of the run."""
        run, gate = self._run, self._run.engine.gate
        (x, fun), rows, population = run.best, run.listing(), run.population
        optima = run.for_user(rows.x, rows.cost)
        default = load_recipe(default_recipe(self._options.residuals, moves=run.engine.swarm.is_tracking))
        seconds_a_point = (time.monotonic() - self._started) / max(gate.spent, 1)
        logarithmic = np.zeros(len(x), bool)
        logarithmic[self._space.columns] = self._space.logarithmic
        return Result(
            optima=optima,
            isolated=np.logical_not(rows.flat.any(axis=1)),
            noise=run.engine.swarm.box.noise,
            changes=run.changes,
            measures=run.measures(),
            population=population,
            topology=run.topology,
            x=x,
            fun=fun,
            miss=run.engine.swarm.archive.miss,
            nfev=run.nfev,
            njev=gate.derivatives.njev if gate.derivatives else 0,
            evaluations_by_part=run.evaluations_by_part,
            optima_by_part=dict(
                zip(PARTS, np.bincount(rows.found_by, minlength=len(PARTS)).tolist(), strict=True)
            ),
            nit=run.engine.swarm.generation,
            success=len(optima) > 0
            and bool(run.reason)
            and not (run.interrupted or run.engine.swarm.missed_change),
            # Whoever has not chosen the parts has no use for their details.
            message=message(run, rows, names_members=self._options.recipe != default),
            nonfinite=gate.nonfinite,
            infeasible=gate.infeasible,
            seed=self._seed,
            recipe=self._options.recipe,
            bounds=self._bounds.copy(),
            names=self._space.labels,
            logarithmic=logarithmic,
            maximize=self._options.maximize,
            goal=self._options.residuals or ("maximize" if self._options.maximize else "minimize"),
            history=self._recorder.history(population, optima) if self._recorder else None,
            landscape=self.evaluator.landscape(math.inf if run.changes else seconds_a_point),
        )

    def _open_checkpoint(self, resources: ExitStack) -> Checkpoint | None:
        options, variables = self._options, len(self._bounds)
        if options.checkpoint is None:
            return None
        header = make_header(self._space, options, self._starts, self._seed, self._stored)
        checkpoint = Checkpoint(options.checkpoint, header, variables, yields=self._told is not None)
        resources.callback(checkpoint.close)
        if isinstance(before := header["args"], dict):
            compare_args(checkpoint, before, self.evaluator.function)
            resources.callback(lambda: mark_outputs(checkpoint, before, summarise(options.args), variables))
        checkpoint.drop_torn_record()
        return checkpoint

    def _attempt(self, checkpoint: Checkpoint | None) -> bool:
        """False if the run departed from its checkpoint, and must be started again."""
        options, is_for_roots = self._options, self._options.residuals == "roots"
        replay = None if checkpoint is None else Replay(checkpoint)
        engine = Engine(
            self._composition,
            self._space,
            lambda batch: self.evaluator.objective(batch, replay),
            seed=self._seed,
            maximize=options.maximize,
            budget=options.budget_for(len(self._bounds)),
            iterations=UNLIMITED if options.iterations is None else options.iterations,
            within=(0.0 if is_for_roots else math.inf) if options.within is None else options.within,
            batch_size=options.batch or 0,
        )
        archive = engine.swarm.archive
        archive.is_for_roots, archive.tests_zeros = is_for_roots, is_for_roots and options.within is None
        starts, stored_optima = self._starts, None
        if replay is not None and replay.inherited:
            starts = replay.starting_points(self._space, engine.gate.sign, engine.swarm.size)
            engine.gate.spent = min(replay.inherited, engine.budget) - min(len(starts), engine.budget)
            stored_optima = replay.converged_points(self._space)
            needed = (len(stored_optima[1]) + 1) * 4 * usual_cost(engine.swarm.dim)
            stored_optima = stored_optima if engine.budget - engine.gate.spent < needed else None
        self._run = run = Run(engine, self._measures)
        run.stored_optima = stored_optima
        if options.miss is not None or options.max_optima is not None:
            run.stop_when_enough(options.miss, options.max_optima)
            if not archive.takes_offers and (
                options.miss is not None or options.recipe["restart"].name != "sequential"
            ):
                remedy = "" if engine.swarm.is_tracking else _HOW_TO_STOP  # an archive would go stale
                warn_of([_NO_EARLY_STOP.format(options.recipe.name) + remedy])
        _load_for_results()
        self._recorder, self._started = Recorder(run) if options.history else None, time.monotonic()
        if options.time_limit is not None:
            # A polish at a moment set by the clock could not be replayed.
            run.limit_time(options.time_limit, pause=checkpoint is not None)
        if bar := self._bar:
            engine.gate.listeners.append(lambda: bar.show(run))
        watching = options.callback is not None
        try:
            run.complete(starts, [*self._observers, *[self._end_generation] * watching])
        except Departure:
            return False
        except BaseException as error:
            failed = isinstance(error, Exception)
            run.stop(f"Stopped by {type(error).__name__}." if failed else "Interrupted.")
            with suppress(AttributeError):  # a frozen exception
                error.partial_result = self.result()  # type: ignore[attr-defined]
                error.add_note("The result so far is this exception's `partial_result`.")
            raise
        return True

    def _end_generation(self, run: Run) -> int:
        swarm, callback = run.engine.swarm, self._options.callback
        if (
            callback is not None
            and swarm.generation > 0
            and asks_to_stop(callback, self.result(), swarm.progress)
        ):
            run.stop("The callback stopped the run.")
        return 0
