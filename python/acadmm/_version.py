"""The version of a rule, under which its runs are cached.

It covers the files that define the rule, and the code and values that it has in memory. Neither would do alone: a
notebook's class has no file, and an imported class does not change when its file does.
"""

import hashlib
import pickle
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType

from ._driver import class_of
from ._rule import Rule

# What Python keeps in a class that says nothing of what it does.
BOOKKEEPING = {"_abc_impl", "__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__"}
BOOKKEEPING |= {"__annotations__", "__annotate_func__", "__annotations_cache__", "__dataclass_fields__"}
LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
STANDARD_LIBRARY = sysconfig.get_path("stdlib")


def version(rule: type[Rule] | Rule) -> str:
    """A hash that changes whenever the rule may behave otherwise."""
    walk = _Walk({_package(kind.__module__) for kind in class_of(rule).__mro__ if Rule in kind.__mro__[1:]})
    digest = hashlib.sha256(repr(list(walk.describe(rule))).encode())
    for contents in sorted(file.read_bytes() for file in {path.resolve() for path in walk.files if path.is_file()}):
        digest.update(hashlib.sha256(contents).digest())
    return digest.hexdigest()[:16]


class _Walk:
    """Describes all that can be reached from a rule. Of an installed library it takes only names and the version."""

    def __init__(self, own_packages: set[str]) -> None:
        self.own_packages = own_packages
        self.files: set[Path] = set()
        # The objects are kept, so that no other takes their id.
        self.seen: dict[int, tuple[int, object]] = {}

    def describe(self, value: object) -> Iterator[object]:
        if value is None or isinstance(value, int | float | complex | str | bytes):
            yield repr(value)
        elif isinstance(value, tuple):
            yield from self._all(value)
        elif isinstance(value, set | frozenset):
            yield sorted(repr(list(self.describe(member))) for member in value)
        elif id(value) in self.seen:
            yield "seen", self.seen[id(value)][0]
        else:
            self.seen[id(value)] = len(self.seen), value
            yield from self._object(value)

    def _all(self, values: Iterable[object]) -> Iterator[object]:
        yield [list(self.describe(value)) for value in values]

    def _object(self, value: object) -> Iterator[object]:
        if isinstance(value, ModuleType):
            yield from self._library(value.__name__) or ()
        elif isinstance(value, type):
            library = Rule not in value.__mro__[1:] and self._library(value.__module__, value.__qualname__)
            yield from library or self._class(value)
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, CodeType):
            yield from self._all([value.co_code, value.co_names, value.co_varnames, value.co_consts])
        elif isinstance(value, dict | list):
            yield from self._all(value.items() if isinstance(value, dict) else value)
        elif isinstance(value, MethodType):
            yield from self._all([value.__func__, value.__self__])
        elif isinstance(value, partial):
            yield from self._all([value.func, value.args, value.keywords])
        elif isinstance(value, property):
            yield from self.describe(value.fget)
        elif isinstance(value, cached_property):
            yield from self.describe(value.func)
        elif hasattr(value, "__wrapped__"):
            yield from self.describe(value.__wrapped__)
        elif (isinstance(value, Rule) or not self._library(type(value).__module__)) and hasattr(value, "__dict__"):
            yield from self._all([type(value), vars(value)])
        else:
            yield from self._all([type(value), _pickled(value)])

    def _class(self, kind: type) -> Iterator[object]:
        module = sys.modules.get(kind.__module__)
        if getattr(module, kind.__name__, None) is kind:
            self.files.add(Path(getattr(module, "__file__", None) or ""))
        yield from self._all([kind.__bases__, *(item for item in vars(kind).items() if item[0] not in BOOKKEEPING)])

    def _function(self, function: FunctionType) -> Iterator[object]:
        # A library's decorator may hold the user's function in its closure.
        yield from self._all(_contents(cell) for cell in function.__closure__ or ())
        if library := self._library(function.__globals__.get("__name__", ""), function.__qualname__):
            yield from library
            return
        if function.__globals__.get("__file__") == function.__code__.co_filename:
            self.files.add(Path(function.__code__.co_filename))
        yield from self._all([function.__code__, function.__defaults__, function.__kwdefaults__])
        yield from self._named(sorted(set(_names(function.__code__))), function.__globals__, set())

    def _named(self, names: list[str], scope: Mapping[str, object], visited: set[int]) -> Iterator[object]:
        """The globals that code names, and what it may name in those that are the user's modules."""
        for name in filter(scope.__contains__, names):
            value = scope[name]
            yield from self._all([name, value])
            if isinstance(value, ModuleType) and not self._library(value.__name__) and id(value) not in visited:
                yield from self._named(names, vars(value), visited | {id(value)})

    def _library(self, module: str, name: str = "") -> list[object]:
        """The name and version of something that is installed; empty if it is the user's."""
        package = sys.modules.get(_package(module))
        file = Path(getattr(package, "__file__", None) or "")
        is_installed = not LIBRARY_FOLDERS.isdisjoint(file.parts) or file.is_relative_to(STANDARD_LIBRARY)
        is_library = is_installed or _package(module) in {*sys.builtin_module_names, __package__}
        is_own = _package(module) in self.own_packages - {"builtins"} or module == "__main__"
        return [module, name, str(getattr(package, "__version__", ""))] if is_library and not is_own else []


def _package(module: str) -> str:
    return str(module).partition(".")[0]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _contents(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _pickled(value: object) -> bytes:
    """Nothing for what has no value to save, such as an open file or a lock."""
    try:
        return hashlib.sha256(pickle.dumps(value)).digest()
    except Exception:
        return b""
