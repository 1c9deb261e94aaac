"""Published suites. Each is a table of settings over functions that are defined once."""

from attrs import evolve

from swarmkit.problems.moving import entries as gmpb
from swarmkit.problems.suites import cec2013, lips, lpso, lsepso, ring, stoean
from swarmkit.problems.tunable import entries as cec2026

_TABLES = {"cec2013": cec2013, "lips": lips, "stoean": stoean, "lpso": lpso, "lsepso": lsepso, "ring": ring}
_TABLES |= {"gmpb": gmpb, "cec2026": cec2026}

SUITES = {
    suite: [evolve(entry, name=f"{suite}/{number}") for number, entry in enumerate(table.ENTRIES, 1)]
    for suite, table in _TABLES.items()
}
