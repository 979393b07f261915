"""The examples of the manual, run as they stand."""

import re
from pathlib import Path

import numpy as np
from support import ROOT

import acadmm


def test_the_examples_run() -> None:
    page, names = (ROOT / "docs/python.md").read_text(), {"__name__": "__main__"}
    Path("sweep.toml").write_text(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[0])
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert names["fit"].certified
    np.testing.assert_allclose(names["fit"].weights[:3], [1, -2, 0], atol=0.2)
    assert set(names["runs"]["method"]) == {"rb", "acadmm", "mine"}
    assert {path.suffix for path in Path("results/sweep").iterdir()} >= {".csv", ".md", ".svg"}
    assert names["scores"].mean() > 0.8


def test_the_installed_package_has_its_types() -> None:
    folder = Path(acadmm.__file__).parent
    assert (folder / "py.typed").is_file()
    assert (folder / "_native.pyi").is_file()
