"""Describing rules to experiments and to the command line."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from weakref import WeakKeyDictionary

from . import _native
from ._driver import Driver, class_of, parameters_of
from ._rule import Rule
from ._types import Value
from ._version import version

# For each class, its hash when it last finished running, and the version that it ran under. A rule that counts its
# calls in a global changes its own hash, and that is no edit.
_last_runs: WeakKeyDictionary[type[Rule], tuple[str, str]] = WeakKeyDictionary()


@contextmanager
def declared(rules: Mapping[str, type[Rule] | Rule]) -> Iterator[list["_native._Declared"]]:
    """`rules` as the native module takes them, with their names as experiments spell them."""
    named = {name.strip().lower().replace("_", "-").replace(" ", "-"): rule for name, rule in rules.items()}
    if len(named) < len(rules):
        raise _native.Error(f"two of these names differ only in letter case or in dashes: {', '.join(rules)}")
    versions = {name: _version(rule) for name, rule in named.items()}
    try:
        yield [(name, versions[name], _parameters(rule), partial(_make, rule)) for name, rule in named.items()]
    finally:
        _last_runs.update({class_of(rule): (version(rule), versions[name]) for name, rule in named.items()})


def _version(rule: type[Rule] | Rule) -> str:
    now = version(rule)
    after_last_run, ran_under = _last_runs.get(class_of(rule), (None, now))
    return ran_under if now == after_last_run else now


def _parameters(rule: type[Rule] | Rule) -> list[tuple[str, Value, str]]:
    """The name, default and help of each parameter. An instance's own value is its default."""
    own = vars(rule) if isinstance(rule, Rule) else {}
    parameters = parameters_of(class_of(rule)).items()
    return [(name, it.checked(name, own.get(name, it.default)), it.help) for name, it in parameters]


def _make(rule: type[Rule] | Rule, values: dict[str, Value]) -> Driver:
    return Driver(copy.deepcopy(rule), values)
