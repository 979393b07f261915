"""`run`, the command's `--rule`, and what the cache keeps."""

import importlib
import traceback
from pathlib import Path

import polars as pl
import pytest
from support import EXAMPLE, Keep, command, write_sweep

import acadmm

RULE = """
import acadmm
import numpy as np

LEVEL = {level}

def level():
    return LEVEL

class {name}(acadmm.Rule):
    factor = acadmm.Parameter(1.0, "Scales the penalty")

    def adapt(self, progress, penalties):
        return np.full_like(penalties, self.factor * level())
"""


def cached() -> set[Path]:
    return set(Path("results/.cache").glob("*.json.gz"))


def iterations(runs: pl.DataFrame, method: str) -> list[int]:
    return runs.filter(method=method)["iterations"].to_list()


def in_a_notebook(source: str) -> type[acadmm.Rule]:
    cell = {"__name__": "__main__"}
    exec(compile(source, "<cell>", "exec"), cell)
    return cell["Mine"]


def test_a_rule_is_swept_beside_the_built_in_ones() -> None:
    write_sweep('["cadmm", "my-rule", "keep"]', "factor = [1, 5]")
    rules = {"my_rule": in_a_notebook(RULE.format(name="Mine", level=10)), "keep": Keep()}
    runs = acadmm.run("sweep.toml", rules=rules)
    assert runs.filter(method="my-rule")["factor"].to_list() == [1, 5]
    assert len(set(iterations(runs, "my-rule"))) == 2
    assert iterations(runs, "keep") == iterations(runs, "cadmm")
    assert "my-rule" in Path("results/sweep/table.md").read_text()
    with pytest.raises(acadmm.Error, match="my-rule"):
        acadmm.run("sweep.toml")


def test_rules_can_be_entered_and_runs_chosen() -> None:
    write_sweep('["cadmm", "rb"]')
    runs = acadmm.run("sweep.toml", "elsewhere", rules={"keep": Keep}, enter=True, only={"method": ["rb", "keep"]})
    assert runs["method"].to_list() == ["rb", "keep"]


def test_a_notebooks_rule_runs_again_exactly_when_it_changes() -> None:
    write_sweep('["cadmm", "mine"]')
    source = RULE.format(name="Mine", level=10)
    acadmm.run("sweep.toml", rules={"mine": in_a_notebook(source)})
    for edited, new_runs in [
        (source, 0),
        (source.replace("LEVEL = 10", "LEVEL = 20"), 1),
        (source.replace("return LEVEL", "return LEVEL + 1"), 1),
        (source.replace("factor * level", "factor + level"), 1),
    ]:
        before = cached()
        acadmm.run("sweep.toml", rules={"mine": in_a_notebook(edited)})
        assert len(cached() - before) == new_runs


def test_what_a_rule_writes_down_is_no_edit_but_an_instances_state_is() -> None:
    calls = []

    class Logging(acadmm.Rule):
        def __init__(self, level: float) -> None:
            self.level = level

        def adapt(self, progress: acadmm.Progress, penalties: acadmm.Array) -> acadmm.Array:
            calls.append(self.level)
            return 0 * penalties + self.level

    write_sweep('"mine"')
    for level, is_run in [(10, True), (10, False), (20, True)]:
        before = len(calls)
        acadmm.run("sweep.toml", rules={"mine": Logging(level)})
        assert (len(calls) > before) == is_run


def test_an_edit_that_was_not_imported_does_not_poison_the_cache(monkeypatch: pytest.MonkeyPatch) -> None:
    write_sweep('"mine"')
    Path("edited.py").write_text(RULE.format(name="Mine", level=10))
    monkeypatch.syspath_prepend(Path.cwd())
    module = importlib.import_module("edited")
    Path("edited.py").write_text(RULE.format(name="Mine", level=1000))
    old = acadmm.run("sweep.toml", rules={"mine": module.Mine})
    new = acadmm.run("sweep.toml", rules={"mine": importlib.reload(module).Mine})
    assert iterations(old, "mine") != iterations(new, "mine")


def test_an_exception_ends_the_experiment_and_keeps_the_finished_runs() -> None:
    write_sweep('["cadmm", "mine"]')
    with pytest.raises(ZeroDivisionError) as raised:
        source = RULE.format(name="Mine", level=0).replace("return LEVEL", "return 1 / LEVEL")
        acadmm.run("sweep.toml", rules={"mine": in_a_notebook(source)}, reference=False, jobs=1)
    assert [frame.name for frame in traceback.extract_tb(raised.tb)][-2:] == ["adapt", "level"]
    assert len(cached()) == 1


def test_editing_a_file_invalidates_its_runs_and_only_those() -> None:
    write_sweep('["cadmm", "mine", "other-one"]')
    Path("other.py").write_text(RULE.format(name="OtherOne", level=5))
    source, counts = RULE.format(name="Mine", level=10), []
    for text in [source, source, source + "# a remark", source.replace("10", "20")]:
        Path("mine.py").write_text(text)
        ended = command("run sweep.toml --rule mine.py --rule=other.py --no-reference")
        assert ended.returncode == 0, ended.stderr
        counts.append(len(cached()))
    assert counts == [3, 3, 4, 5]
    assert command("report --out results").returncode == 0
    assert command("run sweep.toml").returncode == 1


def test_reproduce_enters_the_rules() -> None:
    ended = command(f"--threads 1 reproduce --leaderboard --dry-run --rule {EXAMPLE}")
    assert ended.returncode == 0, ended.stderr
    assert "spectral" in ended.stdout


@pytest.mark.parametrize(
    ("source", "phrases"),
    [
        (None, ["cannot read mine.py"]),
        ("import acadmm", ["defines no rule"]),
        ("def (", ["SyntaxError", "could not be loaded"]),
        (RULE.format(name="Acadmm", level=1), ["a built-in method has that name"]),
        (RULE.format(name="Mine", level=None), ['mine.py", line 14, in adapt', "TypeError", "1 run failed"]),
    ],
)
def test_a_bad_file_of_rules_is_a_clear_error(source: str | None, phrases: list[str]) -> None:
    write_sweep('["cadmm", "mine"]')
    if source:
        Path("mine.py").write_text(source)
    ended = command("run sweep.toml --rule mine.py")
    assert ended.returncode == 1
    assert all(phrase in ended.stderr for phrase in phrases), ended.stderr


def test_the_command_has_the_exit_statuses_of_the_binary() -> None:
    version = command("--version")
    assert (version.returncode, version.stdout) == (0, f"acadmm {acadmm.__version__}\n")
    assert command("solv").returncode == 2
