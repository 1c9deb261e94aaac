"""The tables that a report saves, and the forms in which the page and the terminal show them."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from swarmkit.engine.ledger import PARTS
from swarmkit.problems.measures import MEASURES
from swarmkit.report.cautions import is_polished
from swarmkit.report.competition import published_scores, published_table
from swarmkit.report.findings import behind_leader
from swarmkit.report.paper_tables import shown_accuracies, shown_spread
from swarmkit.report.selection import best_variants, brief
from swarmkit.report.shown import Shown
from swarmkit.report.wording import decimal, interval, p_value, score_name, signed
from swarmkit.studies.results.study_results import BEFORE_POLISH, Failure, StudyResults
from swarmkit.studies.results.table import Table
from swarmkit.studies.statistics import Analysis
from swarmkit.studies.statistics.inference import seeds_needed
from swarmkit.studies.statistics.summaries import typical


def saved_tables(results: StudyResults, analysis: Analysis | None) -> dict[str, tuple[Table | None, ...]]:
    """By file name, the table with every digit and the one for a paper. None or empty if there is none."""
    exact: dict[str, Table | None] = dict.fromkeys(_TABLES)
    shown: dict[str, Table | None] = {"ecdf": None, "diagnostics": None}  # their figures are for a paper
    if analysis:
        exact = {name: table(analysis) for name, table in _TABLES.items()}
        shown |= {
            name: shown_effects(analysis, getattr(analysis, name)) for name in ("effects", "interactions")
        }
        shown["ranking"] = shown_ranking(analysis, len(analysis.ranking))
        shown["parts"] = shown_parts(analysis, len(analysis.ranking))
        shown |= {"accuracies": shown_accuracies(analysis), "spread": shown_spread(analysis)}
        shown["published_scores"] = shown_published_scores(analysis)
    exact |= {"parts": results.parts, "accuracies": results.by_accuracy, "diagnostics": results.diagnostics}
    exact["failures"] = Table.from_rows(Failure._fields, results.failures)
    return {name: (table, shown.get(name, table)) for name, table in exact.items()}


def _variants_by_problems(analysis: Analysis) -> Table:
    scores, order = analysis.scores, best_variants(analysis, len(analysis.ranking))
    values = typical(analysis.results.runs, scores, scores.measure.name)[order]
    columns = {problem.label: column for problem, column in zip(scores.problems, values.T, strict=True)}
    return Table({"" if "variant" in columns else "variant": analysis.ranking["variant"], **columns})


def shown_ranking(analysis: Analysis, most: int) -> Shown:
    rows = list(analysis.ranking[:most])
    behind, variants = behind_leader(analysis), {each.label: each for each in analysis.scores.variants}
    decisive = analysis.scores.seeds >= seeds_needed(len(analysis.scores.problems))  # or all would be ties
    others = [name for name in ("peak_ratio", "success", "f1") if name != analysis.scores.measure.name]
    before = [_share(row[BEFORE_POLISH]) if is_polished(analysis) else "" for row in rows]
    by_peak_ratio = analysis.scores.measure.name == "peak_ratio"
    columns = {
        "Variant": [brief(variants[row["variant"]]) for row in rows],
        score_name(analysis.scores).capitalize(): [decimal(row["score"]) for row in rows],
        "95% interval": [interval(row) for row in rows],
        "Before polish" if by_peak_ratio else "Peak ratio before polish": before,
        **{MEASURES[name].title: [_share(row[name]) for row in rows] for name in others},
        "Behind first, p": [p_value(behind[r["variant"]]) if r["variant"] in behind else "" for r in rows],
        "Mean rank": [f"{row['mean_rank']:.2f}" if analysis.friedman else "" for row in rows],
        "Win/tie/loss": [
            f"{row['wins']}/{row['ties']}/{row['losses']}"
            if decisive and row["variant"] != analysis.reference
            else ""
            for row in rows
        ],
        "Failed": [f"{row['failed']:,}" if row["failed"] else "" for row in rows],
    }
    return Shown(columns)


def shown_parts(analysis: Analysis, most: int) -> Shown:
    """A row for each of the best variants, and a column for each part that any of them has."""
    parts, variants = (
        analysis.results.parts,
        [analysis.scores.variants[i] for i in best_variants(analysis, most)],
    )
    with_parts = set(parts["variant"])
    variants = [each for each in variants if each.label in with_parts]
    cells = {
        (row["variant"], row["part"]): f"{row['share']:.1%}"
        + f" ({row['optima']:,.1f})" * (row["optima"] >= 0.05)
        for row in parts
    }
    columns = {part: [cells.get((each.label, part), "") for each in variants] for part in PARTS}
    return Shown({"Variant": [brief(each) for each in variants], **columns} if len(parts) else {})


def shown_effects(analysis: Analysis, effects: Table) -> Shown:
    rows = list(effects)
    columns = {
        "Change": [_change(analysis, row) for row in rows],
        "Effect": [signed(row["effect"]) for row in rows],
        "95% interval": [interval(row) for row in rows],
        "A12": [f"{row['a12']:.2f}" if "a12" in row else "" for row in rows],
        "Adjusted p": [p_value(row["p_holm"]) for row in rows],
        "Verdict": [row["verdict"] for row in rows],
    }
    return Shown(columns)


def shown_published_scores(analysis: Analysis) -> Shown:
    table = published_scores(analysis)
    if table is None:
        return Shown({})
    labels = {name.capitalize(): [*table[name]] for name in ("method", "source")}
    means = {name.title(): [*map(decimal, table[name])] for name in [*table.columns][2:]}
    return Shown(labels | means, labels=len(labels))


def _share(value: float) -> str:
    return "" if math.isnan(value) else decimal(value)


def _change(analysis: Analysis, row: dict[str, Any]) -> str:
    if "first" in row:
        return f"{row['first']} with {row['second']}"
    usual = row["against"].removeprefix(f"{row['part']} = ")
    return f"{row['change']}, not {usual}" if analysis.results.design == "factorial" else str(row["change"])


_TABLES: dict[str, Callable[[Analysis], Table | None]] = {
    **{
        name: attrgetter(name)
        for name in ("ranking", "effects", "interactions", "pairs", "by_problem", "spread", "ecdf")
    },
    "heat_map": _variants_by_problems,
    "published": published_table,
    "published_scores": published_scores,
}
