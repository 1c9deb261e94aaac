"""A study as the store keeps it: enough to read its results without its files, plugins or problems."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import asdict

from swarmkit.problems import Problem, get_problem
from swarmkit.problems.problem import OwnFunction
from swarmkit.problems.tunable.entries import PUBLISHED_SCORES
from swarmkit.problems.tunable.function import Tunable
from swarmkit.studies.design.plan import OutsideCandidate, Plan
from swarmkit.studies.design.tasks import Task
from swarmkit.studies.results.study_results import ProblemInfo

_RULES = ("maximize", "accuracies", "radius", "relative", "counting")


def make_manifest(plan: Plan, run_keys: list[list[int]], tasks: list[dict[str, Any]]) -> dict[str, Any]:
    """`run_keys` has a row for each candidate, and `tasks` is what `describe_task` gives."""
    study = plan.study
    heading = {"name": study.name, "description": study.description, "design": plan.design}
    heading |= {"base": plan.base, "path": list(plan.path), "measure": plan.measure}  # type: ignore[dict-item]
    return {
        "heading": heading,
        "variants": [asdict(candidate.info) for candidate in plan.candidates],
        "tasks": tasks,
        "cells": run_keys,
        "seeds": [plan.seeds.start, plan.seeds.stop],
        "notes": list(_notes(plan)),
    }


def outdated_variants(old: dict[str, Any] | None, new: dict[str, Any]) -> int:
    """How many have, on some problem, another run key than they had under the same labels."""

    def by_labels(manifest: dict[str, Any]) -> dict[tuple[str, str], int]:
        return {
            (variant["label"], task["info"]["label"]): run_key
            for variant, row in zip(manifest["variants"], manifest["cells"], strict=True)
            for task, run_key in zip(manifest["tasks"], row, strict=True)
        }

    before = by_labels(old) if old else {}
    return len(
        {labels[0] for labels, run_key in by_labels(new).items() if before.get(labels, run_key) != run_key}
    )


def describe_task(task: Task) -> dict[str, Any]:
    problem = task.problem
    info = ProblemInfo(
        label=task.label,
        budget=task.budget,
        maximize=problem.maximize,
        optima=len(problem.as_points(problem.locate(problem))) if problem.locate else 0,
        pooled=problem.locate is None and not problem.moves,
        moves=problem.moves,
        protocol=problem.name if _follows_cec2013(task) else _cec2026_protocol(task),
    )
    rules = {name: getattr(problem, name) for name in _RULES} | {"bounds": problem.bounds.tolist()}
    return {"info": asdict(info), "name": problem.name, "terms": task.terms, "rules": rules}


def rules_of(described: dict[str, Any]) -> Problem:
    """A problem that scores points as the described one does, and has no function."""
    nothing = OwnFunction(lambda x: np.nan, vectorized=False)
    return Problem(name=described["name"], function=nothing, budget=0, **described["rules"])


def _cec2026_protocol(task: Task) -> str | None:
    """The problem and its dimension, for an official case under its own rules."""
    problem = task.problem
    if not (
        isinstance(problem.function, Tunable)
        and problem.function.official
        and problem.dim in PUBLISHED_SCORES
    ):
        return None
    official = get_problem(problem.name, problem.dim, instance=problem.function.official)
    is_same = problem == official and (task.budget, task.iterations) == (problem.budget, None)
    return f"{problem.name} {problem.dim}" if is_same else None


def _follows_cec2013(task: Task) -> bool:
    problem = task.problem
    if isinstance(problem.function, OwnFunction) or not problem.name.startswith("cec2013/"):
        return False
    return problem == get_problem(problem.name) and (task.budget, task.iterations) == (problem.budget, None)


def _notes(plan: Plan) -> Iterator[str]:
    if plan.study.score == "population":
        yield (
            "The final personal bests were scored. Every variant ran with reserve = 0, whatever its recipe "
            "says, so no evaluations went to confirming optima."
        )
    else:
        yield "The optima that each run reported were scored."
    if any(isinstance(each, OutsideCandidate) for each in plan.candidates):
        yield (
            "An outside algorithm got the same function, box, budget and seed, but not within. The points "
            "that it returned were scored, or only its best point if it asked for more than the budget."
        )
    if sizes := [f"{task.size:,} on {task.label}" for task in plan.tasks if task.size]:
        yield f"The population was the problem's, whatever a recipe says: {', '.join(sizes)}."
    if limited := [f"{task.iterations:,} on {task.label}" for task in plan.tasks if task.iterations]:
        yield f"Iterations were limited, so variants may differ in their evaluations: {', '.join(limited)}."
    for within in sorted({task.within for task in plan.tasks} - {None}):  # type: ignore[type-var]
        labels = [task.label for task in plan.tasks if task.within == within]
        where = "" if len(labels) == len(plan.tasks) else f" on {', '.join(labels)}"
        yield f"Runs{where} sought only the optima within {within:g} of their best value."
    if pooled := [task.label for task in plan.tasks if task.problem.locate is None]:
        yield (
            f"The optima of {', '.join(pooled)} are not known, so runs were scored against the best set that "
            "any run of this study found. That flatters them if all missed an optimum."
        )
