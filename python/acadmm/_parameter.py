"""A rule's hyper-parameters."""

import math
from numbers import Integral, Real
from typing import Generic, TypeVar, cast, overload

from ._native import Error

T = TypeVar("T", bool, int, float, str)


class Parameter(Generic[T]):
    """Declares a hyper-parameter in the body of a rule: `factor = Parameter(2.0, "How fast it changes", least=1)`.

    It is then a keyword of `solve`, a key of experiment files, a flag and a column of `runs.csv`, and `self.factor` is
    its value in a run. The default decides the type, so write a real number with a point.
    """

    def __init__(self, default: T, help: str = "", *, least: float = -math.inf, most: float = math.inf) -> None:
        if not isinstance(default, bool | int | float | str):
            raise TypeError(f"a parameter's default must be a bool, an int, a float or a str, not {default!r}")
        self.default: T = default
        self.help, self.least, self.most = help, least, most

    @overload
    def __get__(self, rule: None, owner: type) -> "Parameter[T]": ...
    @overload
    def __get__(self, rule: object, owner: type) -> T: ...
    def __get__(self, rule: object, owner: type) -> "Parameter[T] | T":
        return self if rule is None else self.default

    def checked(self, name: str, value: object) -> T:
        """`value` as this parameter's type, if it is of that type and in range."""
        if isinstance(self.default, bool | str):
            expected, is_valid = f"a {type(self.default).__name__}", isinstance(value, type(self.default))
        else:
            is_whole = isinstance(self.default, int)
            least = max(self.least, 0) if is_whole else self.least
            expected = f"a {'whole ' * is_whole}number from {least:g} to {self.most:g}"
            is_number = isinstance(value, Integral if is_whole else Real) and not isinstance(value, bool)
            is_valid = is_number and least <= cast(float, value) <= self.most
        if not is_valid:
            raise Error(f"`{name}` must be {expected}, not {value!r}")
        return type(self.default)(cast(T, value))
