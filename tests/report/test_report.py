import base64
import io
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from rich.console import Console

from swarmkit import InputError, parse_study, report
from swarmkit.cli import main
from swarmkit.report.competition import published_scores, published_table
from swarmkit.report.selection import shortened
from swarmkit.studies.api import run_study
from swarmkit.studies.results.study_results import Failure, ProblemInfo, VariantInfo
from swarmkit.studies.statistics import analyze

AWKWARD = ["<script>alert(1)</script>", r"$\frac{$ [/bold] {} {{ 7*7 }}", "_a & \x1b[2J:smile: \u4e2d"]
VALUES = np.random.default_rng(1).uniform(0, 0.3, (3, 2, 12)) + np.array([0.6, 0.3, 0])[:, None, None]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def picture_texts(self):
        pictures = (ElementTree.fromstring(base64.b64decode(link.partition(",")[2])) for link in self.links)
        return ["".join(picture.itertext()) for picture in pictures]


def summary(results):
    console = Console(file=io.StringIO(), width=200)
    report.print_summary(results, console)
    return console.file.getvalue()


@pytest.fixture(scope="module")
def awkward(study, tmp_path_factory):
    results = study(
        VALUES,
        [VariantInfo(label, f'recipe r {{\n  "{label}"\n}}') for label in AWKWARD],
        AWKWARD[:2],
        name=AWKWARD[0],
        description=AWKWARD[0],
        notes=AWKWARD,
        versions={AWKWARD[0]: AWKWARD[0]},
        failures=[Failure(AWKWARD[1], AWKWARD[0], 99, AWKWARD[0] + AWKWARD[1])],
    )
    return results, report.write_report(results, tmp_path_factory.mktemp("report"))


def test_the_page_needs_no_other_file_and_opens_with_the_finding(awkward):
    page = Page(awkward[1])
    assert len(page.links) == 6
    assert all(link.startswith("data:image/svg+xml") for link in page.links)
    sections = [
        "is best",
        "Differences",
        "Problem by",
        "Failed runs",
        "Box plots",
        "Convergence",
        "Ranks",
        "Recipes",
        "Methods",
    ]
    assert sorted(sections, key=page.text.index) == sections


def test_tables_and_figures_are_saved_for_a_paper(awkward):
    folder = awkward[1].parent
    for named in re.findall(r"(?:tables|figures)/\w+\.\w+", Page(awkward[1]).text):
        assert (folder / named).stat().st_size
    assert {path.suffix for path in folder.glob("tables/ranking.*")} == {".csv", ".md", ".tex"}
    assert r"Variant & Peak ratio & 95\% interval" in " ".join(
        (folder / "tables/ranking.tex").read_text("utf-8").split()
    )
    pdf = (folder / "figures/effects.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"/Type3" not in pdf


def test_users_text_stays_text_on_the_page_in_pictures_and_in_the_terminal(awkward):
    page = Page(awkward[1])
    assert "script" not in page.tags
    for text in [page.text, *page.picture_texts(), summary(awkward[0])]:
        assert AWKWARD[0] in text
        assert AWKWARD[1] in text
        assert "_a & " in text
        assert ":smile:" in text
    assert "\x1b" not in summary(awkward[0])


@pytest.mark.parametrize(
    ("values", "fields", "expected"),
    [
        ([[[0.5]]], {}, "v0 has a mean peak ratio of 0.500."),
        ([[[0.5]]], {"measure": "best", "design": "ablation", "base": "v0"}, "v0 is the only variant"),
        (np.ones((3, 2, 6)), {"curves": None}, "v0, v1 and v2 gave identical runs"),
        ([[[np.inf, np.nan]], [[-1e300, 0]]], {"measure": "best"}, "too few runs to tell"),
        ([[[1]]], {"failed": [(0, 0, 0)]}, "Every run failed."),
        ([[[1]]], {"absent": [(0, 0, 0)]}, "No run has finished yet."),
    ],
)
def test_degenerate_studies_get_an_honest_report(study, tmp_path, values, fields, expected):
    with np.errstate(invalid="ignore"):
        results = study(values, **fields)
    for text in (Page(report.write_report(results, tmp_path)).text, summary(results)):
        assert expected in text
        assert not re.search(r"\bnan\b", text)


def test_a_new_report_removes_its_own_stale_files_and_no_others(study, tmp_path):
    (tmp_path / "figures").mkdir()
    for name in ("interactions.pdf", "mine.pdf"):
        (tmp_path / "figures" / name).touch()
    report.write_report(study([[[1]]], curves=None), tmp_path)
    assert {path.name for path in (tmp_path / "figures").iterdir()} == {"heat_map.pdf", "mine.pdf"}


def test_a_folder_that_cannot_be_written_is_a_plain_error(study, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write"):
        report.write_report(study([[[1]]], absent=[(0, 0, 0)]), tmp_path / "file")


def test_published_scores_stand_only_beside_problems_that_followed_the_protocol(study):
    problems = [ProblemInfo("short", 9, True, 5), ProblemInfo("full", 9, True, 5, protocol="cec2013/20")]
    analysis = analyze(study(VALUES, problems=problems))
    table = published_table(analysis)
    assert list(table.columns) == ["method", "source", "cec2013/20", "mean"]
    assert table.where(method="v1")["mean"] == pytest.approx(VALUES[1, 1].mean())
    assert table.where(method="NEA2 (2013)")["mean"] == 0.358
    assert "0.358" in [text.get_text() for text in report.plot_published(analysis, Figure().gca()).texts]
    assert published_table(analyze(study(VALUES))) is None


def test_the_published_mean_of_cec_2026_stands_beside_a_whole_dimension():
    problems = "cec2026(dim = 2, instance = 3), cec2026(1, dim = 5)"
    text = f"study s {{ compare = [scout]; problems = [{problems}]; runs = 1; within = 1e-5 }}"
    results = run_study(parse_study(text), workers=1)
    table = published_scores(analyze(results))
    assert list(table.columns) == ["method", "source", "2-D", "mean"]
    assert table.where(source="published")["2-D"] == 0.949
    assert table.where(method="scout")["2-D"] == pytest.approx(results.runs["score"][:16].mean())


@pytest.mark.parametrize(
    "name", ["effects", "interactions", "heat_map", "convergence", "critical_difference"]
)
def test_a_plot_draws_on_the_given_axes_and_leaves_the_figure_alone(study, grid, name):
    analysis = analyze(study(VALUES[[0, 1, 2, 0]], grid(a="xy", b="01"), design="factorial"))
    ax = Figure(figsize=(3, 2)).add_subplot()
    assert getattr(report, f"plot_{name}")(analysis, ax) is ax
    assert ax.has_data()
    assert ax.figure.get_size_inches().tolist() == [3, 2]


def test_the_pictures_show_the_numbers_of_the_analysis(study):
    analysis = analyze(study(VALUES))
    marks = [line for line in report.plot_effects(analysis, Figure().gca()).lines if line.get_marker() == "o"]
    assert [mark.get_xdata()[0] for mark in marks] == analysis.effects["effect"].tolist()
    cells = [float(text.get_text()) for text in report.plot_heat_map(analysis, Figure().gca()).texts]
    assert np.reshape(cells, (3, 3))[:, :2] == pytest.approx(VALUES.mean(axis=2), abs=0.005)
    curves = report.plot_convergence(analysis, Figure().gca(), problem="p1").lines
    assert [curve.get_ydata()[-1] for curve in curves] == pytest.approx(VALUES[:, 1].mean(axis=1))


def test_shortened_names_stay_distinct():
    names = shortened([f"{'a' * 50}{middle}{'z' * 50}" for middle in "12"])
    assert len(set(names)) == 2
    assert max(map(len, names)) <= 60


def test_the_command_reports_stored_runs_by_any_measure(tmp_path, capsys):
    run_study(["lips", "gbest"], tmp_path, problems=["himmelblau"], runs=8, budget=6000, workers=1)

    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["report", *map(str, arguments)])
        return stop.value.code, "".join(capsys.readouterr())

    code, output = command(tmp_path, "--measure", "f1")
    assert code == 0
    assert output.startswith("lips is best, with a mean F1")
    assert "lips is best, with a mean F1" in Page(tmp_path / "report.html").text
    assert command(tmp_path, "--measure", "speed")[0] == 2
    assert command(tmp_path / "nowhere")[0] == 2
