"""Problems by name."""

from os import PathLike
from pathlib import Path
from typing import Any

from attrs import evolve

from swarmkit.engine.errors import InputError, suggest
from swarmkit.problems.classic import CLASSIC
from swarmkit.problems.entry import Entry
from swarmkit.problems.ioh_problems import ioh_problem
from swarmkit.problems.moving.entries import MOVING_PEAKS
from swarmkit.problems.problem import Problem
from swarmkit.problems.suites import SUITES

_ENTRIES = CLASSIC | {"moving_peaks": evolve(MOVING_PEAKS, name="moving_peaks")}
_ENTRIES |= {entry.name: entry for suite in SUITES.values() for entry in suite}


def get_problem(
    name: str,
    dim: int | None = None,
    *,
    data: str | PathLike[str] | None = None,
    instance: int | None = None,
    **options: Any,
) -> Problem:
    """Return a problem such as "himmelblau" or "cec2013/20", in its usual dimension unless `dim` is given.

    `data` is a folder with the authors' shifts and rotations, for "lips/16" to "lips/30".
    `instance` is for the suite cec2026, and for the problems of the `ioh` package, such as "ioh/21".
    `swarmkit show NAME` lists a problem's other options, such as `peaks` for "moving_peaks".
    """
    key = _normal(name)
    entry, of_ioh = _ENTRIES.get(key), key.startswith("ioh/")
    if entry is None and not of_ioh:
        raise InputError(f"There is no problem {name!r}.{_hint(key)}")
    if data is not None and not (entry and entry.reads_data):
        raise InputError(f"{key} reads no data, so leave out data='{data}'. Only lips/16 to lips/30 do.")
    if entry is None and options:
        raise InputError(f"{key} has no option '{next(iter(options))}'.")
    if entry is None:
        return ioh_problem(key, dim, instance)
    if instance is not None:
        if all(each.name != "instance" for each in entry.options):
            raise InputError(
                f"{key} has no instances, so leave out instance={instance!r}. Only cec2026's and ioh's do."
            )
        options["instance"] = instance
    return entry.build(dim, None if data is None else Path(data).expanduser(), **options)


def options_of(name: str) -> list[str]:
    """Those of a problem or a suite, besides `dim`, `data` and `instance`."""
    entry = _ENTRIES.get(_normal(name)) or _ENTRIES.get(f"{_normal(name)}/1")
    return [each.name for each in entry.options if each.name != "instance"] if entry else []


def list_problems(suite: str | None = None) -> list[Entry]:
    """All problems, or a suite's, each with its `name`, `description` and `dim` in words."""
    if suite is None:
        return list(_ENTRIES.values())
    if _normal(suite) not in SUITES:
        raise InputError(f"There is no suite {suite!r}, only {', '.join(SUITES)}.{suggest(suite, SUITES)}")
    return list(SUITES[_normal(suite)])


def _normal(name: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"A name must be text, such as 'himmelblau' or 'cec2013/4', not {name!r}.")
    return name.strip().lower()


def _hint(key: str) -> str:
    suite, _, number = key.partition("/")
    if suite not in SUITES:
        return suggest(key, _ENTRIES) or " `swarmkit list problems` shows them all."
    meant = f"{suite}/{number.lstrip('fe0')}"  # as the papers write it: F7, E3
    members = f" The suite has {suite}/1 to {SUITES[suite][-1].name}."
    return members + (suggest(meant, [meant]) if meant in _ENTRIES else "")
