"""Carrying out an experiment file."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _native
from ._registry import declared
from ._rule import Rule
from ._solve import as_text, count, place
from ._types import StrPath

if TYPE_CHECKING:
    from pathlib import Path

    import polars


def run(
    file: StrPath,
    out: StrPath = "results",
    *,
    rules: Mapping[str, type[Rule] | Rule] | None = None,
    enter: bool = False,
    only: Mapping[str, object] | None = None,
    force: bool = False,
    reference: bool = True,
    jobs: int | None = None,
    threads: int | None = None,
    data_dir: StrPath | None = None,
    offline: bool = False,
) -> "polars.DataFrame":
    """Carries out an experiment file as `acadmm run` does, and returns the rows of its `runs.csv`.

    Each run is saved as it ends, so the same call goes on from where it was interrupted.

    Args:
        file: The experiment.
        out: The runs, tables and figures go to the folder `out/<the file's stem>`.
        rules: Methods of your own, by the names that the file uses. An instance is copied for each run.
        enter: Add the rules to every list of methods in the file.
        only: Make only the runs in which each of these settings has this value, or one of this list.
        force: Solve again the runs that are in the cache.
        reference: Compute each problem's optimum, so that suboptimality can be reported.
        jobs: How many runs to make side by side, as `--jobs` says. Their calls of a rule take turns on this thread.
        threads: As for `solve`.
        data_dir: As for `solve`.
        offline: As for `solve`.

    Raises:
        Error: If the file or its data cannot be used, or a run failed. An exception in a rule ends the experiment,
            and is raised as it is.
    """
    with declared(rules or {}) as methods:
        flags: _native._Flags = {
            "enter": [name for name, *_ in methods if enter],
            "only": [f"{name}={as_text(value)}" for name, value in (only or {}).items()],
            "force": bool(force),
            "no_reference": not reference,
            "jobs": count("jobs", jobs),
        }
        return _read(_native.run(file, out, methods, flags, place(data_dir, offline, threads)))


def _read(path: "Path") -> "polars.DataFrame":
    import polars

    text = dict.fromkeys(["case", "dataset", "method", "data_hash", "rule_version", "note"], polars.String)
    runs = polars.read_csv(path.read_bytes(), infer_schema_length=None, schema_overrides=text)
    # A quote keeps a spreadsheet from taking a cell for a formula.
    return runs.with_columns(polars.col(polars.String).str.replace(r"^'([=+\-@\t\r'])", "$1"))
