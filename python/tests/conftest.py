"""Every test runs offline, in a folder of its own."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ACADMM_OFFLINE", "1")
    monkeypatch.setenv("ACADMM_DATA_DIR", str(tmp_path / "data"))
    return tmp_path
