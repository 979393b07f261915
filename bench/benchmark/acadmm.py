"""Our side, driven through the `acadmm` binary."""

import csv
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .problems import Array
from .rows import BenchError
from .timing import CORES, fastest

Flags = dict[str, object]


@dataclass(frozen=True)
class Finished:
    """A command that succeeded. Under MPI, each figure is the greatest of any rank."""

    output: str
    seconds: float
    peak_bytes: float
    processor_seconds: float


@dataclass(frozen=True)
class Solved:
    """What `solve --json` printed, and the memory that it took."""

    summary: dict[str, Any]
    peak_bytes: float

    def __getitem__(self, key: str) -> float:
        return float(self.summary[key])

    def iteration_seconds(self) -> float:
        """The mean time of an iteration, without loading and set-up."""
        return self["seconds"] / self["iterations"]

    def working_seconds(self) -> float:
        """All of a run but its loading."""
        return self["total_seconds"] - self["load_seconds"]


@dataclass(frozen=True)
class Acadmm:
    """The binary, a folder for its files, and what starts it under MPI."""

    binary: Path
    scratch: Path
    launcher: tuple[str, ...] = ()

    def run(self, *arguments: str, quiet: bool = True) -> Finished:
        """Runs any command of the binary."""
        log = self.scratch / "usage.txt"
        log.unlink(missing_ok=True)
        meter = [sys.executable, "-I", "-S", str(Path(__file__).with_name("usage.py")), str(log)]
        command = [*self.launcher, *meter, str(self.binary), *arguments]
        ended = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE if quiet else None, text=True)
        if ended.returncode != 0:
            raise BenchError(f"`acadmm {' '.join(arguments)}` ended with {ended.returncode}: {ended.stderr or ''}")
        seconds, peak_bytes, processor_seconds = np.loadtxt(log, ndmin=2).max(axis=0)
        return Finished(ended.stdout, float(seconds), float(peak_bytes), float(processor_seconds))

    def solve(self, flags: Flags) -> Solved:
        """One run of `acadmm solve`, on both cores unless the flags say otherwise."""
        pairs = ({"threads": CORES} | flags).items()
        ended = self.run("solve", "--json", *(f"--{name}" + ("" if to is True else f"={to}") for name, to in pairs))
        solved = Solved(json.loads(ended.output), ended.peak_bytes)
        if solved.summary["status"] == "diverged":
            raise BenchError(f"the run diverged: {flags}")
        return solved

    def iterate(self, flags: Flags) -> Solved:
        """The run with the fastest iterations, of a few."""
        return fastest(lambda: self.solve(flags), Solved.iteration_seconds)

    def objectives(self, flags: Flags) -> list[float]:
        """The objective at each iteration of a run."""
        path = self.scratch / "trace.csv"
        self.solve(flags | {"trace": path})
        return [float(row["objective"]) for row in csv.DictReader(path.read_text().splitlines())]

    def fit(self, flags: Flags) -> tuple[Solved, Array]:
        """The fastest of a few runs, and the weights that they end with."""
        path = self.scratch / "model.json"
        solved = fastest(lambda: self.solve(flags | {"model": path}), Solved.working_seconds)
        return solved, read_weights(path)

    def weights(self, flags: Flags) -> Array:
        """The model that a run ends with."""
        path = self.scratch / "model.json"
        self.solve(flags | {"model": path})
        return read_weights(path)


def read_weights(model: Path) -> Array:
    """From a model file."""
    return np.array(json.loads(model.read_text())["linear"]["weights"], dtype=np.float64)


def exactly(iterations: int) -> Flags:
    """The flags for this many iterations, with no test of the duality gap on the way."""
    return {"stop": "residual", "tol": 0, "max-iter": iterations}


def require_same_objective(first: Solved, second: Solved) -> None:
    """Two ways to make one run must do the same work."""
    if abs(first["objective"] - second["objective"]) > 1e-4 * abs(second["objective"]):
        raise BenchError(f"two runs that should agree end at {first['objective']} and {second['objective']}")
