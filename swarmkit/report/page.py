"""Fills in the HTML page."""

import base64
from typing import Any

from swarmkit.report import paper_tables, wording
from swarmkit.report.cautions import cautions
from swarmkit.report.citations import in_words, study_sources
from swarmkit.report.figures import Picture
from swarmkit.report.findings import findings
from swarmkit.report.plots import box_plots, convergence, effects, heat_map, lines, ranks
from swarmkit.report.selection import best_variants
from swarmkit.report.tables import shown_effects, shown_parts, shown_published_scores, shown_ranking
from swarmkit.studies.results.study_results import StudyResults
from swarmkit.studies.statistics import Analysis, inference

_MOST = {
    "rows": 200,
    "errors": 20,
    "effects": effects.MOST_EFFECTS,
    "interactions": effects.MOST_INTERACTIONS,
    "variants": heat_map.MOST_VARIANTS,
    "problems": heat_map.MOST_PROBLEMS,
    "panels": convergence.MOST_PANELS,
    "ranked": ranks.MOST_RANKED,
    "coloured": lines.MOST_COLOURED,
    "boxes": box_plots.MOST_BOXES,
    "box_panels": box_plots.MOST_PANELS,
    "in_paper": paper_tables.MOST_VARIANTS,
}


def render_page(
    results: StudyResults, analysis: Analysis | None, pictures: dict[str, Picture | None], obstacle: str
) -> str:
    """Without an analysis, the page gives the `obstacle`, the failures and the recipes."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("swarmkit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        counted=wording.count,
        p_clause=wording.p_clause,
        highlighted=_highlighted,
        base64=lambda data: base64.b64encode(data).decode(),
    )
    environment.tests["code"] = lambda piece: isinstance(piece, wording.Code)
    context = {
        "results": results,
        "analysis": analysis,
        "pictures": pictures,
        "most": _MOST,
        "errors": wording.error_counts(results.failures),
        "findings": [(obstacle,)],
        "cautions": [],
        "sources": {key: in_words(key) for key in study_sources(results)},
        "recipes": results.variants[: _MOST["rows"]],
    }
    return environment.get_template("report.html").render(context | (_analysed(analysis) if analysis else {}))


def _analysed(analysis: Analysis) -> dict[str, Any]:
    scores, rows = analysis.scores, _MOST["rows"]
    scored = set(scores.labels)
    recipes = [scores.variants[index] for index in best_variants(analysis, rows)]
    recipes += [variant for variant in analysis.results.variants if variant.label not in scored]
    return {
        "scores": scores,
        "inference": inference,
        "measure": wording.measure_name(scores),
        "score": wording.score_name(scores),
        "findings": findings(analysis),
        "cautions": list(cautions(analysis)),
        "ranking": shown_ranking(analysis, rows),
        "parts": shown_parts(analysis, rows),
        "accuracies": paper_tables.shown_accuracies(analysis),
        "spread": paper_tables.shown_spread(analysis),
        "published_scores": shown_published_scores(analysis),
        "effects": shown_effects(analysis, effects.largest(analysis.effects, rows)),
        "interactions": shown_effects(analysis, effects.largest(analysis.interactions, rows)),
        "recipes": recipes[:rows],
    }


def _highlighted(recipe: str) -> Any:
    from markupsafe import Markup
    from pygments import highlight
    from pygments.formatters import HtmlFormatter

    from swarmkit.dsl.highlight import SwarmLexer

    return Markup(highlight(recipe, SwarmLexer(), HtmlFormatter(nowrap=True)))  # Pygments has escaped it
