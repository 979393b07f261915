"""What the tests share."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import acadmm

ROOT = Path(__file__).resolve().parents[2]
GOLDEN = ROOT / "harness/tests/golden"
EXAMPLE = ROOT / "python/examples/spectral.py"
COMMAND = Path(sys.executable).with_name("acadmm")

# Whole numbers, which every type holds exactly.
X = np.random.default_rng(0).integers(-3, 4, size=(60, 5)).astype(float)
Y = X @ [2, 0, -1, 0, 1] + np.random.default_rng(1).integers(-2, 3, size=60)


class Keep(acadmm.Rule):
    def adapt(self, progress: acadmm.Progress, penalties: acadmm.Array) -> acadmm.Array:
        return penalties


def command(arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([COMMAND, *arguments.split()], capture_output=True, text=True, timeout=300)


def write_sweep(methods: str, more: str = "") -> None:
    data = 'problem = "elastic-net"\ndataset = "synthetic1"\nsamples = 200\nfeatures = 10\nworkers = 4'
    Path("sweep.toml").write_text(f"version = 1\n[settings]\n{data}\nmethod = {methods}\n{more}\n")
