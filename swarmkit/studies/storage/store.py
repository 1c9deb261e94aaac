"""The SQLite file of a study's runs. Each write is one transaction, so a crash loses no finished one."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from swarmkit.engine.errors import InputError
from swarmkit.problems.measures import TRACKING_ERRORS
from swarmkit.studies.results.outcome import Outcome
from swarmkit.studies.results.study_results import BEFORE_POLISH

FILE_NAME = "study.sqlite"
FORMAT_VERSION = 2
FIGURES = (
    *("evaluations", "best", "peak_ratio", "success", "precision", "f1", "optima_found"),
    *("peak_accuracy", "distance_accuracy", "evaluations_to_success", "seconds"),
)

_APPLICATION_ID = int.from_bytes(b"swrm")
_SECONDS_TO_WAIT = 120  # for a reader to finish
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = 1;
CREATE TABLE study (id INTEGER PRIMARY KEY CHECK (id = 1), manifest TEXT NOT NULL);
CREATE TABLE versions (id INTEGER PRIMARY KEY, packages TEXT NOT NULL UNIQUE);
CREATE TABLE cells (
  id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, recipe TEXT NOT NULL, task TEXT NOT NULL
);
CREATE TABLE runs (
  cell INTEGER NOT NULL REFERENCES cells, seed INTEGER NOT NULL,
  versions INTEGER NOT NULL REFERENCES versions, error TEXT,
  {", ".join(f"{name} REAL" for name in FIGURES)},
  fingerprint TEXT, curves BLOB, optima BLOB, population BLOB,
  PRIMARY KEY (cell, seed)
);
COMMIT;
"""
_MIGRATIONS = {
    1: f"""
    ALTER TABLE runs ADD COLUMN {BEFORE_POLISH} REAL;
    ALTER TABLE runs ADD COLUMN unpolished BLOB;
    ALTER TABLE runs ADD COLUMN parts TEXT;
    ALTER TABLE runs ADD COLUMN found TEXT;
    ALTER TABLE runs ADD COLUMN progress BLOB;
    ALTER TABLE runs ADD COLUMN quantities TEXT;
    ALTER TABLE runs ADD COLUMN diagnostics BLOB;
    ALTER TABLE runs ADD COLUMN offline_error REAL;
    ALTER TABLE runs ADD COLUMN best_error_before_change REAL;
    """
}
"""From each format to the next. A new store takes them too, so that all stores of a format are alike."""
_NUMBERS = (*FIGURES, BEFORE_POLISH, *TRACKING_ERRORS)
_RECORD = (
    *(*_NUMBERS, "fingerprint", "curves", "optima", "population", "unpolished", "progress"),
    *("diagnostics", "parts", "found", "quantities"),
)
_COLUMNS = ("cell", "seed", "versions", "error", *_RECORD)
_INSERT = f"REPLACE INTO runs ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})"


@contextmanager
def open_store(folder: Path, *, writing: bool) -> Iterator["Store"]:
    """One process at a time may write, while any number read."""
    path = folder / FILE_NAME
    if not writing and not os.path.isfile(path):
        raise InputError(f"{folder} holds no study: there is no {path}.")
    try:
        with _alone_in(folder) if writing else nullcontext():
            address = f"{path.resolve().as_uri()}?mode={'rwc' if writing else 'rw'}"
            with closing(sqlite3.connect(address, uri=True, timeout=_SECONDS_TO_WAIT)) as connection:
                _check_format(connection, path, writing)
                if not writing:
                    connection.execute("BEGIN")  # one view of a study that may be running
                yield Store(connection)
    except sqlite3.OperationalError as error:
        raise InputError(
            f"Cannot {'write' if writing else 'read'} {path}: {error}. Is the disk full or read-only? "
            "The runs stored so far are safe, and the same command goes on from them."
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} is damaged, or is not a study's file: {error}.") from None


def _alone_in(folder: Path) -> AbstractContextManager[Any]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return FileLock(folder / ".lock").acquire(timeout=1)
    except Timeout:
        raise InputError(
            f"Another study is running in {folder}. Wait for it, or use another folder."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}, or write in it: {error.strerror}.") from None


def _check_format(connection: sqlite3.Connection, path: Path, writing: bool) -> None:
    if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        if not writing:
            raise InputError(f"{path} holds no study yet.")
        connection.executescript(_SCHEMA)
    maker, version = (
        connection.execute(f"PRAGMA {key}").fetchone()[0] for key in ("application_id", "user_version")
    )
    if maker != _APPLICATION_ID:
        raise InputError(f"{path} is a database of something else. Use another folder.")
    if not 1 <= version <= FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this release reads 1 to {FORMAT_VERSION}. Use a later one."
        )
    if writing:  # a reader changes nothing, and finds the later columns missing
        for old in range(version, FORMAT_VERSION):
            connection.executescript(f"BEGIN; {_MIGRATIONS[old]} PRAGMA user_version = {old + 1}; COMMIT;")


class Store:
    """A run key names a recipe on a task, and changes with whatever could change its runs.

    The file calls run keys `cells`, in its tables and its manifest.
    """

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        connection.row_factory = sqlite3.Row

    @property
    def manifest(self) -> dict[str, Any] | None:
        """The study that was last run here, which says which run keys and seeds belong to it."""
        row = self._connection.execute("SELECT manifest FROM study").fetchone()
        return row and json.loads(row[0])

    def describe(self, manifest: dict[str, Any]) -> None:
        with self._connection:
            self._connection.execute("REPLACE INTO study VALUES (1, ?)", [json.dumps(manifest)])

    def key_ids(self, keys: Iterable[tuple[str, str, str]]) -> list[int]:
        """Find or add run keys, each given as its digest, recipe and task."""
        execute, ids = self._connection.execute, []
        with self._connection:
            for key in keys:
                execute("INSERT OR IGNORE INTO cells (key, recipe, task) VALUES (?, ?, ?)", key)
                ids.append(execute("SELECT id FROM cells WHERE key = ?", key[:1]).fetchone()[0])
        return ids

    def versions_id(self, versions: dict[str, str]) -> int:
        text = [json.dumps(versions)]
        with self._connection:
            self._connection.execute("INSERT OR IGNORE INTO versions (packages) VALUES (?)", text)
        return self._connection.execute("SELECT id FROM versions WHERE packages = ?", text).fetchone()[0]

    def versions(self) -> dict[int, dict[str, str]]:
        return {key: json.loads(text) for key, text in self._connection.execute("SELECT * FROM versions")}

    def finished_seeds(self, key: int, seeds: range) -> set[int]:
        """A run that failed is not among them, so it is tried again."""
        return {row["seed"] for row in self.runs(key, seeds, "seed, error") if row["error"] is None}

    def runs(self, key: int, seeds: range, columns: str = "*") -> Iterator[sqlite3.Row]:
        query = f"SELECT {columns} FROM runs WHERE cell = ? AND seed >= ? AND seed < ? ORDER BY seed"
        return self._connection.execute(query, (key, seeds.start, seeds.stop))

    def add(self, runs: Iterable[tuple[int, int, Outcome | str]], versions: int) -> None:
        """Commit runs, each given as its run key, its seed, and its outcome or error."""
        with self._connection:
            self._connection.executemany(_INSERT, ((*run[:2], versions, *_values(run[2])) for run in runs))


def _values(outcome: Outcome | str) -> tuple[Any, ...]:
    if isinstance(outcome, str):
        return outcome.encode(errors="backslashreplace").decode(), *[None] * len(_RECORD)
    figures, diagnostics = map(outcome.figures.get, _NUMBERS), outcome.diagnostics or {}
    packed = outcome.curves, outcome.optima, outcome.population, outcome.unpolished, outcome.progress
    texts = (
        json.dumps(each, separators=(",", ":")) if each else None
        for each in (outcome.parts, outcome.found, list(diagnostics))
    )
    return None, *figures, outcome.fingerprint, *packed, b"".join(diagnostics.values()) or None, *texts
