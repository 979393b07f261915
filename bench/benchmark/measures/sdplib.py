"""Which problems of SDPLIB 1.2 each side settles in ten seconds, with its defaults."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from ..bench import Bench
from ..peers import conic
from ..peers.search import ACCURACY
from ..rows import BenchError, Row
from ..timing import CORES

MOST_SECONDS = 10.0
# As SDPLIB publishes them. It names the statuses after the dual program, so infp1 is unbounded here.
ANSWERS: dict[str, float | str] = {
    "arch0": 0.566517,
    "control1": 17.78463,
    "gpp100": -44.9435,
    "hinf4": 274.764,
    "infd1": "infeasible",
    "infp1": "unbounded",
    "mcp100": 226.1574,
    "mcp250-1": 317.2643,
    "qap5": -436.0,
    "qap6": -381.44,
    "theta1": 23.0,
    "theta2": 32.87917,
    "truss1": -8.999996,
    "truss3": -9.109996,
    "truss7": -900.001,
}


def settled(bench: Bench) -> Iterator[Row]:
    """A problem is settled by the right status, or by an optimum that the solver vouches for and that is right."""
    folder = Path(os.environ.get("ACADMM_DATA_DIR") or "data") / "sdplib"
    paths = [path for name in bench.size(list(ANSWERS), ["truss1"]) if (path := folder / f"{name}.dat-s").is_file()]
    if not paths:
        print(f"  skipped: no file of SDPLIB is in {folder}; ACADMM_DATA_DIR names its parent", file=sys.stderr)
        return
    our_count = their_count = 0
    for path in paths:
        ours = seconds_if_right(ANSWERS[path.stem], *our_answer(bench, path))
        theirs = seconds_if_right(ANSWERS[path.stem], *conic.sdpa(path, MOST_SECONDS))
        our_count += ours is not None
        their_count += theirs is not None
        yield Row(f"Time to settle SDPLIB's `{path.stem}`", ("acadmm", ours), ("SCS", theirs), None)
    measure = f"SDPLIB problems settled in {MOST_SECONDS:g} s each, of {len(paths)}"
    yield Row(measure, ("acadmm", our_count), ("SCS", their_count), ("≥", 1), "count")


def our_answer(bench: Bench, path: Path) -> tuple[float, float | str | None]:
    """The seconds without loading, and the certified optimum or else the status."""
    command = [str(bench.acadmm.binary), "solve", "--json", "--problem=sdp", f"--data={path}", f"--threads={CORES}"]
    try:
        ended = subprocess.run(command, capture_output=True, text=True, timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired:
        return MOST_SECONDS, None
    if ended.returncode != 0:
        raise BenchError(f"`acadmm {' '.join(command[1:])}` ended with {ended.returncode}: {ended.stderr}")
    summary = json.loads(ended.stdout)
    return summary["total_seconds"] - summary["load_seconds"], summary[
        "objective" if summary["certified"] else "status"
    ]


def seconds_if_right(right: float | str, seconds: float, answer: float | str | None) -> float | None:
    """The seconds, if the answer is the right one."""
    if isinstance(right, str) or isinstance(answer, str) or answer is None:
        return seconds if answer == right else None
    return seconds if abs(answer / right - 1) <= ACCURACY else None
