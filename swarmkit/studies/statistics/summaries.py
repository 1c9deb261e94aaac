"""Tables that describe the variants, overall and problem by problem."""

import warnings
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swarmkit.jit import Vector
from swarmkit.problems.measures import MEASURES, SHARES
from swarmkit.studies.results.study_results import BEFORE_POLISH, LATER_COLUMNS, Curves
from swarmkit.studies.results.table import Table
from swarmkit.studies.statistics.holm import holm
from swarmkit.studies.statistics.inference import direction, intervals, settled, signed_rank
from swarmkit.studies.statistics.score_matrix import Scores, gather

_WORDS = np.array(["loss", "tie", "win"], object)


def typical(runs: Table, scores: Scores, name: str) -> NDArray[np.float64]:
    """By variant and problem: the mean of a count or share, a failure being 0; otherwise the median."""
    if name not in runs.columns:  # a table of runs that a user has made may lack the newer ones
        return np.full(scores.rows.shape[:2], np.nan)
    counted = name in (*SHARES, "optima_found", BEFORE_POLISH)
    values = gather(runs[name], scores.rows)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a cell may be all NaN
        if not counted:
            return np.nanmedian(values, axis=2)
        scored = ~np.isnan(values).all(axis=(0, 2))
        return np.where(scored, np.nan_to_num(values, nan=0.0).mean(axis=2), np.nan)


def run_values(runs: Table, scores: Scores) -> NDArray[np.float64]:
    """The measure itself, by variant, problem and seed. A failed run has a share of 0, or else NaN."""
    return gather(runs[scores.measure.name], scores.rows) if scores.ranked else scores.values


def spread(runs: Table, scores: Scores, outcomes: NDArray[np.float64]) -> Table:
    values = run_values(runs, scores)
    with warnings.catch_warnings(
        action="ignore", category=RuntimeWarning
    ):  # a cell may have one value or none
        columns = {"mean": np.nanmean(values, axis=2), "deviation": np.nanstd(values, axis=2, ddof=1)}
    return _by_cell(scores, columns | {"outcome": _WORDS[outcomes.astype(int) + 1]})


def ecdf(runs: Table, scores: Scores, curves: Curves | None) -> Table:
    """An optimum counts from the first point of the curves at which a run holds it."""
    steps = {}  # by problem: the evaluations at each point, and each variant's share
    for column, problem in enumerate(scores.problems):
        if curves is not None and problem.optima and not problem.pooled:
            rows = scores.rows[:, column]
            budget = problem.budget or np.nanmax(gather(runs["evaluations"], rows))
            ratios = np.nan_to_num(gather(curves.peak_ratio, rows))
            steps[column] = (
                np.rint(curves.shares * budget),
                np.maximum.accumulate(ratios, axis=2).mean(axis=1),
            )
    evaluations = np.unique(np.concatenate([[], *(at for at, _ in steps.values())])).astype(int)
    found = np.zeros((len(scores.variants), len(evaluations)))
    for at, shares in steps.values():
        found += np.pad(shares, ((0, 0), (1, 0)))[:, np.searchsorted(at, evaluations, "right")] / len(steps)
    labels = np.repeat(np.array(scores.labels, object), len(evaluations))
    return Table({"variant": labels, "evaluations": np.tile(evaluations, len(found)), "found": found.ravel()})


def _by_cell(scores: Scores, columns: dict[str, NDArray[Any]]) -> Table:
    variants, problems, _ = scores.rows.shape
    return Table(
        {
            "variant": np.repeat(np.array(scores.labels, object), problems),
            "problem": np.tile(np.array([problem.label for problem in scores.problems], object), variants),
            **{name: column.ravel() for name, column in columns.items()},
        }
    )


def by_problem(runs: Table, scores: Scores, outcomes: NDArray[np.float64]) -> Table:
    first = [name for name in (*MEASURES, "evaluations_to_success", "seconds") if name not in LATER_COLUMNS]
    columns = {
        "failed": (scores.rows < 0).sum(axis=2),
        **{name: typical(runs, scores, name) for name in first},
        "outcome": _WORDS[outcomes.astype(int) + 1],
        **{name: typical(runs, scores, name) for name in LATER_COLUMNS},
    }
    return _by_cell(scores, columns)


def outcomes_against(scores: Scores, reference: int) -> NDArray[np.float64]:
    """By variant and problem: +1 for a win, -1 for a loss, else 0. Each variant's problems are a family."""
    differences = scores.values - scores.values[reference]
    p, biserial = (each.reshape(differences.shape[:2]) for each in signed_rank(np.concatenate(differences)))
    return direction(differences, holm(p), biserial)


def ranking(runs: Table, scores: Scores, outcomes: NDArray[np.float64], ranks: Vector | None) -> Table:
    """In the order of `scores.variants`."""
    by_seed = scores.by_seed()
    low, high = intervals(by_seed)
    return Table(
        {
            "variant": scores.labels,
            "score": settled(by_seed.mean(axis=1)),
            "low": low,
            "high": high,
            **{
                name: typical(runs, scores, name).mean(axis=1)
                for name in SHARES
                if name not in (scores.measure.name, "score")  # that column has the study's own measure
            },
            "mean_rank": np.full(len(by_seed), np.nan) if ranks is None else ranks,
            "wins": (outcomes > 0).sum(axis=1),
            "ties": (outcomes == 0).sum(axis=1),
            "losses": (outcomes < 0).sum(axis=1),
            "failed": (scores.rows < 0).sum(axis=(1, 2)),
            BEFORE_POLISH: typical(runs, scores, BEFORE_POLISH).mean(axis=1),
        }
    )


def identical(runs: Table, scores: Scores) -> list[list[str]]:
    """The groups of variants whose runs all have the same fingerprints."""
    groups = defaultdict(list)
    for label, rows in zip(scores.labels, scores.rows.reshape(len(scores.variants), -1), strict=True):
        finished = rows >= 0
        prints = tuple(runs["fingerprint"][rows[finished]])
        if prints and None not in prints:
            groups[prints, finished.tobytes()].append(label)
    return [labels for labels in groups.values() if len(labels) > 1]
