import _thread
import threading

import numpy as np
import pytest

from swarmkit import Component, InputError, component, get_problem, load_recipe, parameter
from swarmkit.engine.assembly import Engine
from swarmkit.engine.objective import Objective
from swarmkit.engine.slots import SLOTS
from swarmkit.engine.space import Space
from swarmkit.engine.step_table import Layout

pytestmark = pytest.mark.usefixtures("registry")


@pytest.mark.parametrize(
    ("update", "blocks"), [("synchronous", [(0, 2)]), ("asynchronous", [(0, 1), (1, 2)])]
)
def test_steps_run_in_the_order_of_their_slots(engine, update, blocks):
    calls = []
    for slot in SLOTS:

        @component(slot, "witness")
        class Witness(Component):
            def begin(self, swarm, start, stop):
                calls.append("begin")

            def step(self, swarm, start, stop):
                calls.append((self.slot, start, stop))

    def fun(x):
        calls.append(len(x))
        return x[:, 0]

    def stage(name, block=(0, 2)):
        return [(slot.name, *block) for slot in SLOTS.values() if slot.stage == name]

    engine(
        f"size = 2; update = {update};" + ";".join(f"{slot} = witness" for slot in SLOTS), fun
    ).generations()
    moves = [
        call
        for b in blocks
        for call in (*stage("steer", b), *stage("confine", b), b[1] - b[0], *stage("select", b))
    ]
    assert calls == [*stage("start"), 2, *stage("control"), *["begin"] * len(SLOTS), *moves, *stage("finish")]


@pytest.mark.parametrize("cap", [{"iterations": 8}, {"budget": 9}, {"iterations": 8, "budget": 1000}])
@pytest.mark.parametrize(
    ("name", "schedule", "curve"),
    [
        ("real", "linear(1, 5)", lambda t: 1 + 4 * t),
        ("real", "linear(0, 1, 0)", lambda t: 1 - abs(2 * t - 1)),
        ("real", "geometric(1, 0.01)", lambda t: 0.01**t),
        ("real", "steps(3, 1, 2)", lambda t: [3, 1, 2][int(3 * t)]),
        ("whole", "linear(2, 5)", lambda t: 2 + int(4 * t)),
        ("whole", "linear(5, 2)", lambda t: 5 - int(4 * t)),
        ("whole", "geometric(1, 100)", lambda t: round(100**t)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_schedule_follows_the_cap_that_is_nearest(engine, name, schedule, curve, cap):
    @component("pbest_hook")
    class Watch(Component):
        real: float = parameter(0.0)
        whole: int = parameter(0)

        def step(self, swarm, start, stop):
            seen.append(getattr(self, name))

    seen = []
    engine(f"size = 1; pbest_hook = watch({name} = {schedule})", **cap).advance()
    progress = np.maximum(
        np.arange(8) / cap.get("iterations", np.inf), np.arange(1, 9) / cap.get("budget", np.inf)
    )
    assert seen == pytest.approx([curve(t) for t in progress])


def test_a_state_overrides_settings_and_slots_only_while_it_lasts(engine):
    @component("controller")
    class Alternate(Component):
        states = ("even", "odd")

        def step(self, swarm, start, stop):
            swarm.report(self.states[swarm.generation % 2])

    run = engine("size = 4; controller = alternate; when odd { neighborhood = ring; update = asynchronous }")
    assert [len(run.generations().swarm.informants_of(0)) for _ in range(3)] == [4, 3, 4]
    assert [len(batch) for batch in run.batches] == [4, 4, 1, 1, 1, 1, 4]


def test_a_component_that_no_state_changes_keeps_one_memory(engine):
    @component("pbest_hook")
    class Remember(Component):
        def prepare(self, swarm):
            prepared.append(self)

        def step(self, swarm, start, stop): ...

    prepared = []
    engine("pbest_hook = remember; controller = modality_switch; when unimodal { neighborhood = ring }")
    assert len(prepared) == 1


@pytest.mark.parametrize("update", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt(), SystemExit(3)], ids=repr)
def test_the_functions_exception_ends_the_run_with_its_traceback(engine, error, update):
    def failing(x):
        calls.append(len(x))
        if len(calls) == 4:
            raise error
        return x[:, 0]

    calls = []
    run = engine(f"update = {update}; pbest_hook = nearest_search", failing)
    with pytest.raises(type(error)) as caught:
        run.advance()
    assert caught.value is error
    assert caught.traceback[-1].name == "failing"
    assert len(calls) == 4
    assert run.over
    assert run.gate.spent == sum(calls[:3])


def test_a_steps_exception_ends_the_run_before_another_evaluation(engine):
    @component("velocity")
    class Failing(Component):
        def step(self, swarm, start, stop):
            raise LookupError("mine")

    run = engine("velocity = failing")
    with pytest.raises(LookupError, match="mine"):
        run.advance()
    assert len(run.batches) == 1


@pytest.mark.parametrize("recipe", ["gbest", "r3pso"])
def test_ctrl_c_stops_a_run_that_never_returns_to_python_by_itself(recipe):
    kernel = get_problem("rosenbrock", 2).objective_kernel
    composition, budget = load_recipe(recipe).resolve(2), 10**9
    run = Engine(composition, Space([-1, -1], [1, 1]), lambda _: Objective(kernel), seed=1, budget=budget)
    run.start()
    under_way = threading.Event()
    run.gate.listeners.append(under_way.set)
    threading.Thread(target=lambda: under_way.wait(60) and _thread.interrupt_main()).start()
    with pytest.raises(KeyboardInterrupt):
        run.advance()
    assert run.gate.spent < budget


@pytest.mark.parametrize(
    "statements",
    ["size = 1e6; neighborhood = euclidean(k = 1000)", "controller = modality_switch(samples = 1e9)"],
)
def test_a_table_past_the_memory_limit_is_refused(engine, statements):
    with pytest.raises(InputError, match="memory limit"):
        engine(statements, dim=1)


@pytest.mark.parametrize("dim", [3, 13])
@pytest.mark.parametrize("boundary", ["reflect", "clip", "wrap", "reenter", "midway", "rebound"])
def test_moving_and_evaluating_in_one_step_changes_no_point(engine, monkeypatch, boundary, dim):
    def points():
        statements = "update = asynchronous; init = uniform(speed = 0.3); restart = scatter(patience = 1)"
        statements += f"; boundary = {boundary}"
        return engine(statements, dim=dim, budget=700).generations(40).points

    fused = points()
    monkeypatch.setattr(Layout, "_can_fuse", lambda *_: False)
    np.testing.assert_allclose(fused, points(), rtol=0, atol=0)
