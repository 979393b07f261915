"""The hardware and the software that a measurement was made with."""

import os
import platform
import subprocess
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits

from .bench import ROOT
from .timing import CORES

PEERS = ["numpy", "scipy", "scikit-learn", "liblinear-official", "scs"]


def confine() -> None:
    """Keeps this process and its children to the benchmark's cores, as far as the system allows."""
    threadpool_limits(CORES)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])


def describe() -> str:
    """The date, the commit, the machine and the peers, in one sentence."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else CORES
    peers = ", ".join(f"{name} {version(name)}" for name in PEERS)
    return (
        f"{datetime.now(UTC):%Y-%m-%d}, commit {commit()}, {cores} cores of {processor()}, {memory:.0f} GiB, "
        f"{platform.system()}; Python {platform.python_version()}, {peers}"
    )


def processor() -> str:
    """The model's name, where Linux gives it."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())


def commit() -> str:
    """The short hash of the checkout."""
    try:
        return subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], cwd=ROOT, text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
