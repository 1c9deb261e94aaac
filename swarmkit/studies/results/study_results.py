"""What a study found, as plain data: all that the statistics and the report read."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from swarmkit.problems.measures import MEASURES, TRACKING_ERRORS, competition_score
from swarmkit.studies.results.means import AccuracyMeans, DiagnosticMeans, PartMeans
from swarmkit.studies.results.table import Table

Design = Literal["compare", "factorial", "path", "ablation"]

BEFORE_POLISH = "peak_ratio_before_polish"
LATER_COLUMNS = (BEFORE_POLISH, *TRACKING_ERRORS, "score")
"""They come last in a table, so that the first release's columns keep their places."""
RUN_COLUMNS: dict[str, type] = {
    "variant": object,
    "problem": object,
    "seed": np.int64,
    "evaluations": np.int64,
    **dict.fromkeys(["best", *(name for name in MEASURES if name not in LATER_COLUMNS)], float),
    "evaluations_to_success": float,  # NaN if the run never had all the optima
    "fingerprint": object,  # text or an integer, equal for two runs only if they ended on the same points
    "seconds": float,
    **dict.fromkeys(LATER_COLUMNS, float),  # but for the score, NaN in a run that was stored in format 1
}


@frozen
class VariantInfo:
    """One recipe of a study.

    Attributes:
        recipe: its canonical text; for an outside algorithm, a comment that names it.
        levels: in a factorial study, the label of its level of each factor.
        change: in an ablation or on a path, the one change that makes it from its parent.
        parent: the label of that variant; by default the study's base.
        part: the slot or setting that the change touches.
        sources: what to cite for it, as keys of the bibliography.
    """

    label: str
    recipe: str
    levels: Mapping[str, str] = field(factory=dict)
    change: str | None = None
    parent: str | None = None
    part: str | None = None
    sources: Sequence[str] = field(default=(), eq=False)


@frozen
class ProblemInfo:
    """One problem of a study.

    Attributes:
        budget: evaluations a run, or None if only the iterations are limited.
        optima: how many are sought; 0 if there are none to score against.
        pooled: they are not known, but are the best set that the study's runs found.
        protocol: "cec2013/N" or "cec2026/N DIM" if the runs had its own budget, accuracies and counting.
        moves: its peaks move, so it has the tracking errors and no measure of optima.
    """

    label: str
    budget: int | None
    maximize: bool
    optima: int
    pooled: bool = False
    protocol: str | None = None
    moves: bool = False


class Failure(NamedTuple):
    variant: str
    problem: str
    seed: int
    error: str


@frozen(eq=False)
class Curves:
    """Row i follows row i of the runs over its budget. A value that was not recorded is NaN."""

    shares: NDArray[Any]  # (K,) rising shares of the budget, up to 1
    peak_ratio: NDArray[Any]  # (runs, K); float32 will do
    best: NDArray[Any]  # (runs, K); on a problem that moves, the offline error so far


@frozen(kw_only=True, eq=False, repr=False)
class StudyResults:
    """The runs of a study.

    Attributes:
        base: the label of the variant that is ablated, that a path starts from, or (if it is among the
            variants) that a factorial study varies.
        path: for a path, the labels of the variants that the search chose, from start to end.
        runs: a row for each finished run, with the columns of `RUN_COLUMNS`; `runs_table` makes it.
        failures: the runs that raised, which have no row.
        parts: by `variant` and `part`, a run's mean `evaluations`, their mean `share` of all its evaluations,
            and the mean number of reported `optima` that the part found first.
        by_accuracy: by `variant`, `problem` and `accuracy`, the mean `peak_ratio` and `success`.
        diagnostics: by `variant`, `quantity` and `share` of the budget, the `mean` over problems and seeds.
        measure: the key of `MEASURES` that the findings rest on.
        versions: of Python and the packages that made the runs.
        notes: sentences for the report's methods, such as which points were scored.
    """

    name: str
    description: str = ""
    design: Design = "compare"
    base: str | None = None
    path: Sequence[str] = ()
    variants: Sequence[VariantInfo]
    problems: Sequence[ProblemInfo]
    runs: Table
    failures: Sequence[Failure] = ()
    curves: Curves | None = None
    parts: Table = field(factory=lambda: PartMeans().table())
    by_accuracy: Table = field(factory=lambda: AccuracyMeans().table())
    diagnostics: Table = field(factory=lambda: DiagnosticMeans().table())
    measure: str = "peak_ratio"
    versions: Mapping[str, str] = field(factory=dict)
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        return (
            f"<StudyResults {self.name}: {len(self.variants):,} variants, {len(self.problems):,} problems, "
            f"{len(self.runs):,} runs, {len(self.failures):,} failed>"
        )


def runs_table(rows: Iterable[Mapping[str, Any]]) -> Table:
    """Pack runs as they come, each a mapping with the keys of `RUN_COLUMNS`. A missing measure is NaN."""
    labels: dict[str, str] = {}

    def packed(row: Mapping[str, Any]) -> tuple[Any, ...]:
        shared = {key: labels.setdefault(row[key], row[key]) for key in ("variant", "problem")}
        return tuple(shared.get(name, row.get(name)) for name in RUN_COLUMNS)

    records = np.fromiter(map(packed, rows), np.dtype(list(RUN_COLUMNS.items())))
    records["score"] = competition_score(records["peak_ratio"], records["f1"])  # it is not stored
    return Table({name: records[name].copy() for name in RUN_COLUMNS})
