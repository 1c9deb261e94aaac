import shutil
import sqlite3
import threading
from contextlib import closing
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest

from swarmkit import InputError, Problem, Program, get_problem, load_recipe, load_results, run_study
from swarmkit.dsl import load_plugin
from swarmkit.dsl.plugins import unload_plugin
from swarmkit.report import write_report
from swarmkit.studies.execution import run_keys
from swarmkit.studies.storage.digests import identify
from swarmkit.studies.storage.store import open_store

VERSION_1 = Path(__file__).with_name("version_1")
OWN = "model.py:loss(bounds = [[-2, 2]], optima = [[1]])"


def run(recipes=("r3pso",), out="out", **keys):
    defaults = {"problems": "himmelblau", "runs": 2, "budget": 100, "score": "population", "workers": 1}
    return run_study(recipes, out, **defaults | keys)


def test_only_new_work_is_computed(computed):
    first = run()
    assert computed() == 2
    assert (run().runs.to_csv(), computed()) == (first.runs.to_csv(), 0)
    assert (len(run(runs=3).runs), computed()) == (3, 1)
    assert (len(run(["lips", "r3pso"], runs=3).runs), computed()) == (6, 3)
    assert (len(run({"renamed": "lips"}, problems="branin, himmelblau(label = h)").runs), computed()) == (
        4,
        2,
    )
    assert [variant.label for variant in load_results("out").variants] == ["renamed"]


@pytest.mark.parametrize(
    "change",
    [
        {"recipes": [load_recipe("r3pso").override("velocity.phi = 4.2")]},
        {"budget": 101},
        {"iterations": 1},
        {"within": 1},
        {"score": "optima"},
        *(
            {"problems": f"sphere({option})"}
            for option in ("dim = 3", "size = 9", "accuracy = 1", "radius = 3")
        ),
    ],
)
def test_changed_terms_are_never_served_old_rows(change, computed):
    run(problems="sphere")
    run(**{"problems": "sphere"} | change)
    assert computed() == 4


def test_another_release_is_never_served_old_rows(computed, monkeypatch, capfd):
    run()
    monkeypatch.setattr(run_keys, "release_digest", lambda: "another")
    run(progress=True)
    assert (computed(), "are not reused" in capfd.readouterr().err) == (4, True)


def test_a_changed_program_changes_its_identity():
    digests = []
    for text in ("print(1)", "print(1)", "print(2)"):
        Path("simulator.py").write_text(text)
        digests.append(identify(Program("python simulator.py")).digest)
    assert digests[0] == digests[1] != digests[2]


def test_changed_data_of_a_built_in_problem_changes_its_identity():
    digests = []
    for shift in (1, 1, 2):
        np.savetxt("shift_A.txt", np.full((8, 10), shift))
        digests.append(identify(get_problem("lips/16", data=".")).digest)
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize(
    ("model", "file", "option"),
    [
        ("def loss(x): return 1", "model.py", ""),
        ("from neighbour import SIZE\ndef loss(x): return 0", "neighbour.py", ""),
        ("def loss(x):\n    import neighbour\n    return 0", "neighbour.py", ""),
        ("SIZE = open('size' + '.txt'[:]).read()\ndef loss(x): return float(SIZE)", "size.txt", ""),
        ("import numpy\ndef loss(x): return numpy.loadtxt('size.txt')", "size.txt", ""),
        ("def loss(x): return 0", "size.txt", ", data = 'size.txt'"),
    ],
    ids=[
        "itself",
        "an import",
        "a late import",
        "data read at import",
        "data read in a call",
        "declared data",
    ],
)
def test_a_changed_objective_is_never_served_old_rows(model, file, option, computed):
    for name, text in {"model.py": model, "neighbour.py": "SIZE = 1", "size.txt": "1"}.items():
        Path(name).write_text(text)
    keys = {"problems": f"{OWN[:-1]}{option})", "budget": 5}
    run(**keys), run(**keys)
    assert computed() == 2
    Path(file).write_text(Path(file).read_text().replace("1", "22"))
    results = run(**keys)
    assert (computed(), results.runs[0]["best"]) == (2, 0 if "return 0" in model else 22)


def test_an_objective_that_logs_its_calls_or_draws_noise_still_resumes(computed):
    Path("model.py").write_text(
        "import numpy\nnoise = numpy.random.default_rng()\ncalls = []\n"
        "def loss(x):\n    calls.append(x)\n    with open('log', 'a') as log: log.write('.')\n"
        "    return noise.random()"
    )
    run(problems=OWN), run(problems=OWN)
    assert computed() == 2


def test_a_changed_plugin_repeats_only_the_variants_that_use_it(computed):
    for place in (1, 1, 2):
        Path("plugin.py").write_text(
            "import swarmkit\n@swarmkit.component('boundary')\nclass Pin(swarmkit.Component):\n"
            f"    def step(self, swarm, start, stop): swarm.x[start:stop] = {place}"
        )
        unload_plugin("plugin.py")
        load_plugin("plugin.py")
        run({"plain": "r3pso", "pinned": load_recipe("r3pso").override("boundary = pin")})
    assert computed() == 4 + 0 + 2


class Scaled:
    def __init__(self, scale):
        self.scale, self.lock = scale, threading.Lock()

    def __call__(self, x):
        return self.scale * x


@pytest.mark.parametrize(
    "make",
    [
        lambda k: lambda x: k * x,
        lambda k: lambda x, k=k: k * x,
        lambda k: eval(f"lambda x: {k} * x"),
        lambda k: partial(np.multiply, np.full(2000, k)),
        lambda k: numba.njit(lambda x: k * x),
        lambda k: Scaled({"a": [{k}]}),
        lambda k: Scaled(k).__call__,
    ],
)
def test_a_function_from_python_is_known_by_its_code_and_what_it_holds(make):
    one, same, other = (identify(Problem.from_function(make(k), [(0, 1)])).digest for k in (1, 1, 2))
    assert one == same != other


def test_a_failed_run_is_recorded_while_the_others_go_on_and_is_tried_again(computed, monkeypatch):
    Path("model.py").write_text("import os\ndef loss(x): return 1 / int(os.environ['DIVISOR'])")
    keys = {"problems": f"{OWN}, branin"}
    monkeypatch.setenv("DIVISOR", "0")
    results = run(**keys)
    assert (len(results.runs), [failure.seed for failure in results.failures]) == (2, [1, 2])
    assert load_results("out").failures == results.failures
    assert "ZeroDivisionError" in Path("out/failures.csv").read_text()
    monkeypatch.setenv("DIVISOR", "1")
    assert (len(run(**keys).runs), computed(), Path("out/failures.csv").exists()) == (4, 6, False)


def test_a_second_study_in_the_folder_is_refused_while_reading_is_not():
    run()
    before = Path("out/study.sqlite").read_bytes()
    with open_store(Path("out"), writing=True):
        with pytest.raises(InputError, match="Another study is running"):
            run(["lips"])
        assert len(load_results("out").runs) == 2
    assert Path("out/study.sqlite").read_bytes() == before


def test_a_full_disk_damages_nothing(computed):
    resource = pytest.importorskip("resource")
    run()
    written, limits = Path("out/runs.csv").read_text(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (Path("out/study.sqlite").stat().st_size + 8192, limits[1]))
    try:
        with pytest.raises(InputError, match="disk full"):
            run(runs=80)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    kept = load_results("out")
    assert (Path("out/runs.csv").read_text(), "unfinished" in kept.notes[-1]) == (written, True)
    computed()
    run(runs=80)
    assert computed() == 80 - len(kept.runs) < 78
    run(out="unbroken", runs=80)
    assert Path("out/runs.csv").read_text() == Path("unbroken/runs.csv").read_text()


def test_a_store_of_version_1_opens_whole():
    shutil.copytree(VERSION_1, "old")
    results = load_results("old")
    columns = [name for name in results.runs.columns if name not in ("seconds", "score")]
    assert results.runs["score"] == pytest.approx((results.runs["peak_ratio"] + results.runs["f1"]) / 2)
    before = Path("old/runs.csv").read_text().splitlines()
    assert results.runs.select(*columns).to_csv().splitlines() == [
        f"{before[0]},peak_ratio_before_polish,offline_error,best_error_before_change",
        *(f"{line},,," for line in before[1:]),
    ]
    assert Path("old/study.sqlite").read_bytes() == (VERSION_1 / "study.sqlite").read_bytes()
    assert (results.design, results.base, len(results.runs), len(results.failures)) == (
        "factorial",
        "size = 50",
        8,
        4,
    )
    assert [(problem.optima, problem.pooled) for problem in results.problems] == [
        (4, False),
        (2, True),
        (0, True),
    ]
    assert "size         = 20" in results.variants[0].recipe
    assert results.curves.best[:, -1].tolist() == results.runs["best"].tolist()
    assert results.versions.keys() == {"python", "swarmkit", "numpy", "numba", "scipy"}
    assert not results.parts
    assert "polish</th>" not in write_report(results, "report").read_text("utf-8")


def test_a_store_of_version_1_is_migrated_whole_by_the_first_writer(computed):
    def read(folder, query):
        with closing(sqlite3.connect(Path(folder, "study.sqlite"))) as connection:
            return connection.execute(query).fetchall()

    shutil.copytree(VERSION_1, "old")
    rows, table = read("old", "SELECT * FROM runs"), load_results("old").runs.to_csv()
    with open_store(Path("old"), writing=True):
        assert read("old", "PRAGMA user_version") == [(2,)]
    assert read("old", "SELECT * FROM runs") == [(*row, *[None] * 9) for row in rows]
    assert load_results("old").runs.to_csv() == table
    assert (len(run(out="old").parts), len(run(out="old", runs=3).runs), computed()) == (2, 3, 3)
    run(out="new")
    assert read("old", "PRAGMA table_info(runs)") == read("new", "PRAGMA table_info(runs)")


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("PRAGMA user_version = 3", "has format 3"),
        ("PRAGMA application_id = 0", "something else"),
        (None, "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_alone(statement, cause):
    path = Path(shutil.copytree(VERSION_1, "out"), "study.sqlite")
    if statement:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(statement)
    else:
        path.write_text("notes " * 100)
    before = path.read_bytes()
    for use in (run, partial(load_results, "out")):
        with pytest.raises(InputError, match=cause):
            use()
    assert path.read_bytes() == before


def test_a_folder_that_cannot_be_used_is_refused():
    Path("file").touch()
    with pytest.raises(InputError, match="Cannot make the folder"):
        run(out="file")
    with pytest.raises(InputError, match="holds no study"):
        load_results("nowhere")
