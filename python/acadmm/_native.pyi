from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias, TypedDict

from ._driver import Driver
from ._types import Array, Place, SparseRows, StrPath, Value

VERSION: str

class Error(ValueError): ...

# A rule's name, its version, its parameters with their defaults and help, and what makes it of their values.
_Declared: TypeAlias = tuple[str, str, Sequence[tuple[str, Value, str]], Callable[[dict[str, Value]], Driver]]

class _Flags(TypedDict):
    enter: list[str]
    only: list[str]
    force: bool
    no_reference: bool
    jobs: int | None

class _Solved(TypedDict):
    summary: str
    warnings: list[str]
    ignored: list[str]
    trace: str
    penalties: list[list[float]]
    linear: tuple[Array, float, list[str] | None] | None
    blocks: list[Array] | None

def solve(
    settings: Sequence[tuple[str, str]],
    arrays: tuple[Array | SparseRows, Array] | None,
    driver: Driver | None,
    place: Place,
) -> _Solved: ...
def run(file: StrPath, out: StrPath, rules: Sequence[_Declared], flags: _Flags, place: Place) -> Path: ...
def command(arguments: Sequence[str], rules: Sequence[_Declared]) -> int: ...
