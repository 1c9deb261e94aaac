"""What a study will run, checked before the first run."""

import inspect
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from attrs import evolve, frozen

from swarmkit.dsl import (
    Recipe,
    RecipeError,
    Study,
    limits,
    load_recipe,
    load_study,
    shipped_recipes,
    shipped_studies,
)
from swarmkit.dsl.loading import load_all
from swarmkit.dsl.plugins import unload_plugin
from swarmkit.dsl.reference import sources_of
from swarmkit.dsl.source import not_among
from swarmkit.dsl.study import STUDY_SETTINGS, Entrant, Outside
from swarmkit.dsl.syntax import Assignment
from swarmkit.engine.errors import InputError, suggest
from swarmkit.optimize.objective.function_file import load_function, names_a_file
from swarmkit.optimize.options import RecipeLike, UnknownKeywordError, draw_seed
from swarmkit.problems.measures import MEASURES, TRACKING_ERRORS
from swarmkit.studies.design.task_reader import check_reference, read_tasks
from swarmkit.studies.design.tasks import Task, told_apart
from swarmkit.studies.results.study_results import Design, VariantInfo

Compared = RecipeLike | Callable[..., Any]
StudyLike = Study | RecipeLike | Sequence[Compared] | Mapping[str, Compared]

_KEYWORDS = ("problems", "holdout", *STUDY_SETTINGS, "measure", "name")


@frozen(eq=False)
class Candidate:
    """A variant: the recipe that is run, and what the results say of it."""

    recipe: Recipe
    info: VariantInfo

    @classmethod
    def of(cls, label: str, recipe: Recipe, **details: Any) -> "Candidate":
        return cls(recipe, VariantInfo(label, str(recipe), sources=sources_of(recipe), **details))

    @property
    def label(self) -> str:
        return self.info.label


@frozen(eq=False)
class OutsideCandidate:
    """A variant that is someone's function, `function(fun, bounds, budget, seed)`."""

    function: Callable[..., Any]
    info: VariantInfo

    @classmethod
    def of(cls, outside: Outside) -> "OutsideCandidate":
        if outside.function is None:  # the file may have changed since this process last ran it
            unload_plugin(outside.folder / outside.reference.rpartition(":")[0])
        function = outside.function or load_function(outside.reference, outside.folder)
        try:
            inspect.signature(getattr(function, "function", function)).bind(*range(4))
        except TypeError as error:
            raise InputError(
                f"The outside algorithm {outside.label} must take (fun, bounds, budget, seed): {error}."
            ) from None
        except ValueError:  # it has no signature to check
            pass
        return cls(function, VariantInfo(outside.label, f"# An outside algorithm: {outside.reference}\n"))

    @property
    def label(self) -> str:
        return self.info.label


@frozen(kw_only=True)
class Plan:
    """Every candidate runs on every task with every seed. The other fields are those of `StudyResults`."""

    study: Study
    design: Design
    candidates: Sequence[Candidate | OutsideCandidate]
    tasks: Sequence[Task]
    holdout: Sequence[Task] = ()
    base: str | None = None
    path: Sequence[str] = ()
    left_out: Sequence[str] = ()  # sentences on the variants that an ablation does not run

    @property
    def first(self) -> Candidate:
        """Of a plan that has only recipes."""
        first = self.candidates[0]
        assert isinstance(first, Candidate)
        return first

    @property
    def seeds(self) -> range:
        return range(self.study.seed, self.study.seed + self.study.runs)

    @property
    def dims(self) -> set[int]:
        return {task.problem.dim for task in self.tasks}

    @property
    def measure(self) -> str:
        all_move = all(task.problem.moves for task in self.tasks)
        all_graded = all(task.problem.counting == "graded" for task in self.tasks)
        return self.study.measure or (
            "offline_error" if all_move else "score" if all_graded else "peak_ratio"
        )

    @property
    def imposed(self) -> dict[str, str]:
        """The settings that the study takes out of the recipes' hands, each with the reason."""
        reasons = {}
        if any(task.size for task in self.tasks):
            reasons["size"] = "the problems set the population"
        if self.study.score == "population":
            reasons["reserve"] = "score = population sets reserve = 0"
            reasons["polish"] = "score = population runs no polish"
        return reasons

    def count(self, variants: int | None = None) -> str:
        """The number of runs, in words."""
        counts = {
            "variant": variants or len(self.candidates),
            "problem": len(self.tasks),
            "seed": self.study.runs,
        }
        product = " x ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
        return f"{math.prod(counts.values()):,} runs ({product})"

    def check_size(self, variants: int) -> None:
        if (runs := variants * len(self.tasks) * self.study.runs) > limits.RUNS:
            raise InputError(f"This study has {runs:,} runs, past the limit of {limits.RUNS:,}.")


def make_plan(given: StudyLike, changes: Mapping[str, Any]) -> Plan:
    """`changes` take the place of the study's keys, unless they are None."""
    for key in changes:
        if key not in _KEYWORDS:
            raise UnknownKeywordError(
                f"There is no keyword '{key}'.{suggest(key, [*_KEYWORDS, 'workers', 'progress'])} "
                f"A study's keys are {', '.join(_KEYWORDS)}."
            )
    changes = {key: value for key, value in changes.items() if value is not None}
    if "seed" in changes:
        changes["seed"] = draw_seed(changes["seed"])
    study = _changed(_as_study(_lone_recipe(given)), changes)
    tasks, holdout = (
        [task.in_study(study) for task in read_tasks(changes.get(key, getattr(study, key)))]
        for key in ("problems", "holdout")
    )
    if not tasks:
        raise InputError(
            'A study needs problems, such as problems=["himmelblau", "cec2013(1..5)"]. On the command line, '
            "write study NAME { base = RECIPE; problems = [...] }, or give --problems to ablate or tune."
        )
    labelled = told_apart([*tasks, *holdout])
    design: Design = "path" if study.start else "factorial" if study.factors else "compare"
    plan = Plan(
        study=study,
        design=design,
        candidates=(),
        tasks=labelled[: len(tasks)],
        holdout=labelled[len(tasks) :],
    )
    plan.check_size(study.variant_count)
    _refuse_unmeasured(plan)
    _refuse_lost_changes(plan)
    if any(isinstance(each, Outside) for each in study.compare):
        for task in (task for task in tasks if task.budget is None):
            raise InputError(f"An outside algorithm needs a budget, and {task.label} has only iterations.")
    return plan


def check_study(study: Study) -> None:
    """Check the measure, the problems and their options, without running any file of the user's."""
    known = {
        key: [each for each in getattr(study, key) if check_reference(each)]
        for key in ("problems", "holdout")
    }
    _changed(study, {})
    for each in study.compare:
        if isinstance(each, Outside):
            file = each.folder / os.path.expanduser(each.reference.rpartition(":")[0])
            if not os.path.isfile(file):
                raise study.error("compare", f"There is no file {file}.")
    if known["problems"]:
        make_plan(study, known)


def with_variants(plan: Plan) -> Plan:
    """Add the recipes that are compared, or the product of the vary lines."""
    study = plan.study
    candidates = [Candidate.of(label, recipe, levels=levels) for label, recipe, levels in study.variants()]
    bases = [each.label for each in candidates if study.base and each.recipe == study.base.recipe]
    recipes = iter(candidates)
    mixed = [
        OutsideCandidate.of(each) if isinstance(each, Outside) else next(recipes) for each in study.compare
    ]
    return evolve(plan, candidates=mixed or candidates, base=bases[0] if bases else None)


def _lone_recipe(given: Any) -> Any:
    """A file with one recipe and no study stands for that recipe."""
    if isinstance(given, str | os.PathLike) and ".swarm" in os.fspath(given).lower():
        first, *others = load_all(os.fspath(given))
        if isinstance(first, Recipe) and not others:
            return first
    return given


def _as_study(given: Any) -> Study:
    if isinstance(given, str) and given in set(shipped_recipes()) - set(shipped_studies()):
        given = load_recipe(given)
    if isinstance(given, Mapping):
        compared = [_as_compared(each, str(label)) for label, each in given.items()]
    elif isinstance(given, Recipe) or (isinstance(given, Iterable) and not isinstance(given, str)):
        compared = list(map(_as_compared, [given] if isinstance(given, Recipe) else given))
    else:
        return load_study(given)
    names = [each.label for each in compared]
    if not names or len(set(names)) < len(names):
        raise InputError(
            f"The recipes to compare need a name each, but got {names}. A dict gives them labels of your own."
        )
    return Study(name="comparison", compare=tuple(compared))


def _as_compared(given: Any, label: str = "") -> Entrant | Outside:
    if callable(given):
        return Outside(getattr(given, "__name__", type(given).__name__), label, function=given)
    if isinstance(given, str) and names_a_file(given):
        return Outside(given, label)
    recipe = evolve(load_recipe(given), name=label) if label else load_recipe(given)
    return Entrant(recipe, (), recipe)


def _changed(study: Study, changes: Mapping[str, Any]) -> Study:
    checked = {key: STUDY_SETTINGS[key].check(changes[key]) for key in STUDY_SETTINGS if key in changes}
    checked |= {key: str(changes[key]) for key in ("measure", "name") if key in changes}
    study = evolve(study, **checked, places={k: at for k, at in study.places.items() if k not in changes})
    if study.measure is not None and study.measure not in MEASURES:
        raise study.error("measure", not_among(study.measure, "a measure", MEASURES))
    return study


def _refuse_unmeasured(plan: Plan) -> None:
    """The ranking would leave such a problem out."""
    for task in (*plan.tasks, *plan.holdout) if plan.measure != "best" else ():
        if task.problem.moves != (plan.measure in TRACKING_ERRORS):
            raise plan.study.error(
                "measure",
                f"{task.label} has no {plan.measure}: problems that move are measured by "
                f"{' or '.join(TRACKING_ERRORS)}, and fixed ones by their optima. Study each kind alone.",
            )


def _refuse_lost_changes(plan: Plan) -> None:
    """A label such as `size = 500` would be false where the study then sets the size itself."""
    study, imposed = plan.study, plan.imposed
    written = [entrant.changes for entrant in study.entrants()]
    written += [level.statements for factor in study.factors for level in factor.levels]
    for statement in (statement for block in written for statement in block):
        if isinstance(statement, Assignment) and statement.key in imposed:
            raise RecipeError(f"{statement} would be overruled: {imposed[statement.key]}.", statement.at)
