"""Parts of parts, and the blocks `after` and `for`, as text."""

import re

import pytest

from swarmkit import RecipeError, load_recipe, parse_recipe, parse_study

NESTED = "neighborhood = union(ring, euclidean); "
NESTED += "velocity = chain(blend(inertia, fips { neighborhood = fer }), jitter)"


def recipe(statements):
    return parse_recipe(f"recipe r {{ {statements} }}")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("neighborhood.euclidean.k = 5", "union(ring, euclidean(k = 5))"),
        ("neighborhood.second.k = 5", "union(ring, euclidean(k = 5))"),
        ("neighborhood.k = 5", "union(ring, euclidean(k = 5))"),
        ("neighborhood.ring = none", "union(euclidean)"),
        (
            "neighborhood.ring = square; neighborhood.square.itself = false",
            "union(square(itself = false), euclidean)",
        ),
        ("velocity.fer.k = 4", "chain(blend(inertia, fips { neighborhood = fer(k = 4) }), jitter)"),
        ("velocity.fips.neighborhood = none", "chain(blend(inertia, fips), jitter)"),
        ("velocity.blend.inertia = none", "chain(fips { neighborhood = fer }, jitter)"),
    ],
)
def test_a_dotted_name_reaches_inside_a_part(change, expected):
    assert recipe(NESTED).override(change)[change.partition(".")[0]].brief() == expected


def test_a_released_change_to_scouts_escape_still_reaches_its_parameter():
    changed = load_recipe("scout").override("escape.walks = 1; escape.leaps = false; escape.detours = 2")
    assert (
        changed["escape"].brief()
        == "chain(new_funnels, deflation(share = 2), basin_hopping(share = 1, pattern_moves = false))"
    )


def test_vary_reaches_parameters_and_members():
    study = parse_study(
        "study s { base = hpso_tvac; problems = a; "
        "vary velocity.inertia.w = [0, 0.5]; vary velocity.jitter = [none, jitter] }"
    )
    members = [variant.recipe["velocity"].members for variant in study.variants()]
    assert [(dict(each["first"].arguments)["w"], len(each)) for each in members] == [
        (0, 1),
        (0, 2),
        (0.5, 1),
        (0.5, 2),
    ]


def test_a_block_rests_on_the_after_blocks_before_it():
    changed = recipe("after 60% { velocity.w = 0.1 }; after 30% { velocity = inertia }")
    assert [phase.parts["velocity"].name for phase in changed.resolve(2).phases] == [
        "constricted",
        "inertia",
        "inertia",
    ]
    assert changed.resolve(2).phases[2].parts["velocity"].w == 0.1


def test_the_nth_for_block_of_a_share_means_the_nth_inherited():
    changed = load_recipe("heterogeneous").override("for 20% { vmax = 1 }; for 20% {}; for 20% = {}")
    assert [[target for target, _ in pairs] for _, pairs in changed.blocks] == [
        ["vmax", "velocity.c2"],
        ["velocity.c1"],
        ["velocity"],
    ]


def test_after_and_for_stay_free_as_names():
    assert parse_recipe("recipe after { size = 5 }").name == "after"


@pytest.mark.parametrize(
    ("statements", "message", "at"),
    [
        ("for 60% { vmax = 1 }; for 50% { vmax = 2 }", "share out 110% of the particles", "50%"),
        ("after 120% { vmax = 1 }", "after takes a share from 0% to 100%", "120%"),
        ("for 0.3 { vmax = 1 }", "as in for 30%", "0.3"),
        ("after { vmax = 1 }", "Expected a share such as 30%", "{ vmax"),
        ("after 5% { vmax = 1 }; after 5.0% { vmax = 2 }", "after 5% is given twice", "5.0%"),
        ("after 5% { for 10% { vmax = 1 } }", "cannot be inside another", "10%"),
        ("after 5% { size = 3 }", "size holds for the whole run", "size"),
        ("for 5% { refine = cma_es }", "refine holds for the whole swarm", "refine"),
        ("for 5% { replacement = clearing }", "clearing works on the whole swarm", "5%"),
        ("after 5% { velocity = bare_bones }; for 9% { velocity.chi = 1 }", "does not fit bare_bones", "9%"),
        (
            "velocity = chain(inertia, ring)",
            "'ring' is not a component for velocity.*belongs in neighborhood",
            "ring",
        ),
        ("velocity = union(inertia)", "belongs in neighborhood", "union"),
        ("boundary = chain(clip)", "belongs in pbest_hook or velocity", "chain"),
        ("neighborhood = union()", "union takes 1 to 10 components of neighborhood", "union"),
        ("velocity = chain(fips); velocity.fips = none", "but got 0", "none"),
        ("velocity = blend(fips, fips, fips)", "blend takes 2 components", "blend"),
        ("velocity = chain(fips, 3)", "'3' is not a component for velocity", "3"),
        (
            "velocity = blend(fips, fips); velocity.fips.chi = 1",
            "ambiguous.*velocity.first or velocity.second",
            "velocity.f",
        ),
        (
            "velocity = blend(fips, constricted); velocity.chi = 1",
            "velocity.fips.chi or velocity.constricted.chi",
            "velocity.c",
        ),
        ("neighborhood = union(ring); neighborhood.rnig.size = 1", "Did you mean 'ring'", "neighborhood.r"),
        ("velocity = chain(fips { vmax = 1 })", "own neighborhood, and nothing else", "vmax"),
        ("velocity = chain(" + "chain(" * 6 + "fips" + ")" * 7, "nested too deeply", "chain"),
        ("size = random(5, 9)", "can follow a schedule, but not random", "random"),
        ("size = size / 2", "'size' is not a variable", "size / 2"),
        ("velocity.chi = random(0.9, 0.5)", "a lower and then a higher value", "random"),
        ("velocity.chi = adapt(0.5, 3)", "chi must be", "adapt"),
        ("reserve = adapt(0, 0.5)", "holds for the whole run", "adapt"),
    ],
)
def test_a_mistake_is_named_and_located(statements, message, at):
    with pytest.raises(RecipeError, match=re.compile(message, re.DOTALL)) as caught:
        recipe(statements)
    position = caught.value.position
    assert position.source.text[position.offset :].startswith(at)


def test_a_formula_is_checked_at_every_size():
    with pytest.raises(RecipeError, match="With dim = 2 and size = 4: k must be"):
        recipe("size = linear(100, 4); neighborhood = euclidean(k = round(size / 10))").resolve(2)
