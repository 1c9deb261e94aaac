"""The study's results beside those published for the CEC 2013 and CEC 2026 niching suites."""

from collections import Counter

import numpy as np

from swarmkit.problems.cec2013_entries import CEC2013_PUBLISHED
from swarmkit.problems.tunable.entries import ENTRIES, PUBLISHED_METHOD, PUBLISHED_SCORES
from swarmkit.report.selection import best_variants, variant_names
from swarmkit.studies.results.table import Table
from swarmkit.studies.statistics import Analysis
from swarmkit.studies.statistics.summaries import typical

_VARIANTS_BESIDE = 10


def published_table(analysis: Analysis) -> Table | None:
    """Best first, over the problems that followed the protocol. None if there are none."""
    scores = analysis.scores
    known = CEC2013_PUBLISHED[0].peak_ratios
    columns = {p.protocol: i for i, p in enumerate(scores.problems) if p.protocol and p.protocol in known}
    if not columns:
        return None
    shown = best_variants(analysis, _VARIANTS_BESIDE)
    ours = typical(analysis.results.runs, scores, "peak_ratio")[shown][:, [*columns.values()]]
    ratios = np.vstack([ours, [[each.peak_ratios[name] for name in columns] for each in CEC2013_PUBLISHED]])
    table = Table(
        {
            "method": variant_names(analysis, shown) + [f"{m.method} ({m.year})" for m in CEC2013_PUBLISHED],
            "source": ["this study"] * len(shown) + ["published"] * len(CEC2013_PUBLISHED),
            **dict(zip(columns, ratios.T, strict=True)),
            "mean": ratios.mean(axis=1),
        }
    )
    return table[np.argsort(-table["mean"], kind="stable")]


def published_scores(analysis: Analysis) -> Table | None:
    """On CEC 2026, best first, for each dimension in which all sixteen problems have run equally often."""
    cases = [(p.protocol or "").partition(" ") for p in analysis.scores.problems]
    columns = {}
    for dim in PUBLISHED_SCORES:
        own = [i for i, (name, _, of) in enumerate(cases) if name.startswith("cec2026/") and of == str(dim)]
        counts = Counter(cases[i][0] for i in own)
        if len(counts) == len(ENTRIES) and len(set(counts.values())) == 1:
            columns[dim] = own
    if not columns:
        return None
    shown = best_variants(analysis, _VARIANTS_BESIDE)
    ours = typical(analysis.results.runs, analysis.scores, "score")[shown]
    means = np.array([[*ours[:, own].mean(axis=1), PUBLISHED_SCORES[dim]] for dim, own in columns.items()])
    table = Table(
        {
            "method": [*variant_names(analysis, shown), PUBLISHED_METHOD],
            "source": ["this study"] * len(shown) + ["published"],
            **{f"{dim}-D": row for dim, row in zip(columns, means, strict=True)},
            "mean": means.mean(axis=0),
        }
    )
    return table[np.argsort(-table["mean"], kind="stable")]
