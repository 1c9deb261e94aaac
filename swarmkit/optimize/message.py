"""What a result says in words: why the run ended, and what its table alone would not show."""

import math

import numpy as np

from swarmkit.engine.assembly import UNLIMITED
from swarmkit.engine.component import all_within
from swarmkit.engine.roles import role_of
from swarmkit.local_search.polish import usual_cost
from swarmkit.local_search.search import MAX_DIM
from swarmkit.optimize.listing import Listing
from swarmkit.optimize.run import Run

TOO_MANY_VARIABLES = (
    f"Above {MAX_DIM:,} variables there are no local searches, so no optimum is confirmed; "
    "the recipes lbest and lpso suit such a problem."
)
_CHANGED = (
    "The function changed during the run: a point's value is no longer what it was. So what is listed may "
    "belong to an earlier landscape, or to none."
)
_ADVICE, _TOO_LATE = (
    "The recipe tracker follows optima that move.",
    "It came too near the end to be followed.",
)
_MOST_NAMED = 10
_UNLIKELY = 0.01
_MOVES_TO_JUDGE = 3  # for each particle


def message(run: Run, rows: Listing, *, names_members: bool) -> str:
    """`names_members` also tells of idle parts within a slot's part."""
    gate = run.engine.gate
    sentences = [run.reason or "The run is not over."]
    if gate.spent and gate.infeasible == gate.spent:
        sentences.append("No feasible point was found.")
    elif gate.spent and math.isnan(run.best[1]):
        sentences.append("The function gave no finite value: all were NaN or infinite.")
    elif run.engine.swarm.missed_change:
        sentences += [_CHANGED, _TOO_LATE if run.engine.swarm.is_tracking else _ADVICE]
    elif gate.spent:
        sentences += [*_about_the_function(run, rows), *_about_the_list(run, rows)]
        sentences += _about_the_parts(run, [part for part in run.idle_parts if names_members or "=" in part])
    return " ".join(sentences)


def _about_the_function(run: Run, rows: Listing) -> list[str]:
    gate, swarm, sentences = run.engine.gate, run.engine.swarm, []
    if gate.nonfinite:
        sentences.append(f"{gate.nonfinite:,} values were NaN or infinite, and ranked worst.")
    if swarm.environment:
        what = "rows describe" if swarm.is_updated and len(rows.cost) else "best value describes"
        times = _counted(swarm.environment, "time", "times")
        sentences.append(f"The function was seen to change {times}, and the {what} its latest landscape.")
    if swarm.box.noise:
        sentences.append(
            f"The function is noisy: repeated values have a standard deviation of {swarm.box.noise:.2g}, "
            "and those listed are averages."
        )
    if swarm.archive.pole is not None:
        place = ", ".join(
            f"{value:.7g}" for value in gate.space.to_user(swarm.archive.pole[None])[0][:_MOST_NAMED]
        )
        sentences.append(f"The function has a pole, which is no optimum, at ({place}).")
    if count := int(np.sum(rows.flat.any(axis=1))):
        names = [gate.space.labels[column] for column in gate.space.columns[rows.flat.any(axis=0)]]
        named = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
        sentences.append(
            f"{_counted(count, 'row is', 'rows are')} not isolated (*): the value is the same along a "
            f"line or surface, so the function does not fix {named}."
        )
    return sentences


def _about_the_list(run: Run, rows: Listing) -> list[str]:
    engine, archive, sentences = run.engine, run.engine.swarm.archive, []
    if not len(rows.cost) and archive.is_for_roots:
        sentences.append(f"No root was found; the least sum of squares seen is {run.best[1]:.3g}, at x.")
    elif not len(rows.cost) and engine.swarm.environment:
        sentences.append("No niche had settled on an optimum; x is the best point.")
    elif not len(rows.cost):
        sentences.append("No optimum was confirmed; x is the best point seen.")
    elif engine.swarm.environment and not rows.confirmed.all():
        sentences.append("A row is where a niche has settled, since there is no time to confirm an optimum.")
    elif not rows.confirmed.all():
        who = "the stored run converged" if run.stored_optima else "particles have gathered"
        sentences.append(f"Some optima are places where {who}, and were not confirmed.")
    if not math.isnan(archive.miss):
        sentences.append(_chance_of_more(archive.miss, "root" if archive.is_for_roots else "optimum"))
    if engine.swarm.dim > MAX_DIM:
        sentences.append(TOO_MANY_VARIABLES)
    if archive.dropped:
        capacity = getattr(engine.composition.phases[-1].parts["archive"], "capacity", None)
        limit = f": raise `archive.capacity`, now {capacity:,}" if capacity else ""
        sentences.append(f"The archive was full, and dropped the worst optima{limit}.")
    if archive.unconfirmed:
        # Without an archive, all the confirming must fit into the reserve.
        share = 1 if archive.takes_offers else engine.composition.reserve
        needed = max(
            3 * engine.gate.spent, min(archive.unconfirmed * usual_cost(engine.swarm.dim) / share, UNLIMITED)
        )
        sentences.append(
            f"The run ended with {_counted(archive.unconfirmed, 'candidate', 'candidates')} unconfirmed and "
            f"not listed, so a longer one may list more: try a budget of {int(float(f'{needed:.2g}')):,}."
        )
    return sentences


def _chance_of_more(miss: float, thing: str) -> str:
    if miss > 0.5:
        return f"Most searches still ended somewhere new, so a larger budget may well find a new {thing}."
    verdict = "is worth trying" if miss > _UNLIKELY else "is unlikely to help"
    odds = int(float(f"{1 / miss:.2g}"))
    chance = f"The chance that one more search finds a new {thing} is about 1 in {odds:,}"
    return f"{chance}, so a larger budget {verdict}."


def _about_the_parts(run: Run, idle: list[str]) -> list[str]:
    size, sentences = run.engine.swarm.size, []
    if 2 * run.unmoved > size and run.evaluations_by_part["move"] >= _MOVES_TO_JUDGE * size:
        sentences.append(
            f"Most of the swarm stood still: {run.unmoved:,} of {size:,} particles ended where they began."
        )
    derivatives = run.engine.gate.derivatives
    for part in () if derivatives and derivatives.has_residuals else _readers_of_residuals(run):
        sentences.append(f"The function gives no residuals, so `{part}` had only its values to go by.")
    stayed = [part for part in idle if part.startswith("controller")]
    if run.engine.swarm.is_tracking:
        sentences += ["No change of the function was detected."] * bool(stayed)
    else:
        sentences += [f"`{part}` never left its first state." for part in stayed]
    if names := [f"`{part}`" for part in idle if part not in stayed]:
        sentences.append(f"{' and '.join(filter(None, [', '.join(names[:-1]), names[-1]]))} never acted.")
    return sentences


def _readers_of_residuals(run: Run) -> list[str]:
    tops = (
        top for phase in run.engine.composition.phases for top in phase.parts.values() if top.name != "none"
    )
    roles = {f"{part.slot} = {part.name}": role_of(part) for top in tops for part in all_within(top)}
    return [name for name, role in roles.items() if role and "residuals" in role.reads]


def _counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"
