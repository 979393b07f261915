"""The `acadmm` command of the wheel: the whole command line, and `--rule FILE`."""

import inspect
import signal
import sys
import traceback
from pathlib import Path
from types import ModuleType

from . import _native
from ._driver import name_of
from ._native import Error
from ._registry import declared
from ._rule import Rule

# The global options that take a value, which may come before the subcommand.
WITH_VALUE = {"--data-dir", "--threads"}


def main() -> int:
    """Runs the command that the process was started with, and returns its exit status."""
    # Ctrl-C ends the process at once, as it does the binary. Every finished run has been saved.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        files, options, operands = _take_rules(sys.argv[1:])
        with declared(_load_all(files)) as rules:
            entries = [f"--enter={name}" for name, *_ in rules if _subcommand(options) == "reproduce"]
            return _native.command(["acadmm", *options, *entries, *operands], rules)
    except Error as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


def _take_rules(arguments: list[str]) -> tuple[list[Path], list[str], list[str]]:
    """The files of `--rule`, the other arguments up to any `--`, and those from there on."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    files, others, words = [], [], iter(arguments[:end])
    for word in words:
        flag, equals, value = word.partition("=")
        if flag != "--rule":
            others.append(word)
        elif (file := value if equals else next(words, "")) and not file.startswith("--"):
            files.append(Path(file))
        else:
            raise Error("--rule needs the name of a Python file")
    return files, others, arguments[end:]


def _subcommand(arguments: list[str]) -> str | None:
    pairs = zip(["", *arguments], arguments, strict=False)
    return next((word for before, word in pairs if not word.startswith("-") and before not in WITH_VALUE), None)


def _load_all(files: list[Path]) -> dict[str, type[Rule]]:
    rules: dict[str, type[Rule]] = {}
    for number, file in enumerate({file.resolve(): file for file in files}.values()):
        for rule in _load(file, f"_acadmm_rules_{number}"):
            if rules.setdefault(name_of(rule), rule) is not rule:
                raise Error(f"{file}: there are two rules called `{name_of(rule)}`; give one another `name`")
    return rules


def _load(file: Path, name: str) -> list[type[Rule]]:
    """The rules that `file` defines. It is compiled afresh, since Python's cache misses an edit within a second."""
    try:
        source = file.read_bytes()
    except OSError as error:
        raise Error(f"cannot read {file}: {error.strerror}") from None
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file.resolve())
    # As a script does, it can import the modules beside it.
    sys.path.append(str(file.resolve().parent))
    try:
        exec(compile(source, module.__file__, "exec"), vars(module))
    except Exception as error:
        traceback.print_exception(type(error), error, error.__traceback__ and error.__traceback__.tb_next)
        raise Error(f"{file} could not be loaded") from None
    classes = [it for it in vars(module).values() if isinstance(it, type) and it.__module__ == name]
    rules = [it for it in classes if issubclass(it, Rule) and not inspect.isabstract(it) and it.__name__[0] != "_"]
    if not rules:
        raise Error(f"{file} defines no rule: a public subclass of acadmm.Rule with a method `adapt`")
    return rules
