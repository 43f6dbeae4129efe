"""The methods of a comparison: our filters, chains, plain functions, and results that were made elsewhere."""

import functools
import inspect
import pickle
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from .._base.declarations import Filter
from .._base.pixels import Array
from .._base.plugin_calls import PluginCall
from ..filters import FILTERS
from ..filters._chain import NamedFilter, named_step
from ..filters._names import moved_name, own_name
from ..methods import Method, check_choice
from ..plugins import MODULE_PREFIX, declaration_for
from .cases import Case, Draw, digest_of, listed
from .fingerprint import fingerprint

Function = Callable[..., Array]
Choice = NamedFilter | Method | Function | tuple[Function, dict[str, Any]]

OUTSIDE = "outside"  # in the column `filter`


@dataclass(frozen=True, eq=False)
class Candidate:
    """One row of a table. With `results`, nothing is run: that function fetches each case's result."""

    label: str
    method: Method = field(default_factory=Method)
    results: Callable[[Case], Array] | None = None

    def method_for(self, draw: Draw) -> tuple[Method, str]:
        """The method, and where its `sigma` comes from: "given", "estimated", "fixed" or nowhere.

        Only a chain's first step is told the true level, since the later ones get less noise.
        """
        stages = self.method.stages
        if not stages or "sigma" not in (each.name for each in stages[0][0].params):
            return self.method, ""
        (declared, params), true = stages[0], draw.true_sigma
        sigma = declared.parameter("sigma")
        if true is None or "sigma" in params:
            if params.get("sigma", sigma.default) is not None:
                return self.method, "fixed"
            return self.method, "estimated" if declared.strengths else ""
        if sigma.kind == "int" and true % 1:  # its type was only guessed from a default such as 25
            with_floats = (replace(each, kind="float") if each is sigma else each for each in declared.params)
            declared = replace(declared, params=tuple(with_floats))
        return Method(
            [(declared, params | {"sigma": declared.parameter("sigma").check(true)}), *stages[1:]]
        ), "given"

    @functools.cached_property
    def key(self) -> str:
        """It changes with the settings, and with the code and the variables of a user's function."""
        return digest_of(
            [(each.name, params, _code_of(each)) for each, params in self.method.stages], self.label
        )

    @functools.cached_property
    def _packed(self) -> bytes:
        import cloudpickle  # unlike pickle, it takes lambdas and the functions of a notebook

        for name in [name for name in sys.modules if name.startswith(MODULE_PREFIX)]:
            cloudpickle.register_pickle_by_value(sys.modules[name])  # another process cannot import a plugin
        stages = [(each if _is_users(each) else each.name, params) for each, params in self.method.stages]
        try:
            return cloudpickle.dumps(stages)
        except (TypeError, pickle.PicklingError) as error:
            raise ValueError(
                f"{self.label} cannot be sent to another process: {error}. Create that object inside the "
                "function, or use threads."
            ) from None

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self.label, self._packed)


@functools.lru_cache(maxsize=32)  # a worker loads each model once
def _unpacked(label: str, packed: bytes) -> Candidate:
    def declared(each: Filter | str) -> Filter:
        return FILTERS[own_name(each.removeprefix(moved_name("")))] if isinstance(each, str) else each

    return Candidate(label, Method((declared(each), params) for each, params in pickle.loads(packed)))


def _is_users(declared: Filter) -> bool:
    module = getattr(declared.function, "__module__", None) or ""
    return isinstance(declared.function, PluginCall) or not module.startswith("denoise_core.")


def _code_of(declared: Filter) -> object:
    """A plugin is known by its file, since its variables may change while a server runs."""
    if not _is_users(declared):
        return None
    module = str(getattr(declared.plain, "__module__", ""))
    with suppress(OSError, TypeError, KeyError):  # the file may be gone
        if module.startswith(MODULE_PREFIX):
            return inspect.getsource(sys.modules[module]), declared.check({})
    return fingerprint(declared.plain)


def _function_method(function: Function, given: dict[str, Any]) -> Method:
    """The settings in a `partial` count as given, so that a protocol leaves them alone."""
    if isinstance(function, functools.partial):
        plain = {
            name: each for name, each in function.keywords.items() if isinstance(each, int | float | str)
        }
        if not function.args and len(plain) == len(function.keywords):
            with suppress(ValueError):  # it may be no filter without them
                return _function_method(function.func, plain | given)
        given = {name: each for name, each in plain.items() if name == "sigma"} | given
    declared = declaration_for(function)
    checked = declared.check(given)
    return Method([(declared, {name: checked[name] for name in given})])


def method_of(choice: Choice) -> Method:
    if isinstance(choice, Method):
        return choice
    target, given = named_step(choice)
    if callable(target):
        return _function_method(target, dict(given))
    if target == own_name("chain") and list(given) == ["steps"] and isinstance(given["steps"], list | tuple):
        with suppress(ValueError):  # its steps may be functions, which have no names to look up
            return Method.of(*check_choice((target, given)))
        return Method().then(*map(method_of, given["steps"]))
    return Method.of(*check_choice((target, given)))


def candidates_of(choices: Iterable[Choice], draws: Sequence[Draw] = ()) -> list[Candidate]:
    """The unfiltered picture, and then each choice. What cannot run on one of `draws` is refused now."""
    methods = [Method(), *(each for each in map(method_of, listed("filters", choices)) if each.stages)]
    found = list(map(Candidate, distinct([each.label for each in methods]), methods))
    for candidate in found:
        for draw in draws:
            for declared, params in candidate.method_for(draw)[0].stages:
                _refuse_missing_sigma(declared, params)
    return found


def names_for_readers(candidates: Sequence[Candidate], is_tuned: bool = False) -> list[str]:
    """What figures and pages call them. A tuned filter has no window of its own."""

    def name(candidate: Candidate) -> str:
        if candidate.results:
            return candidate.label
        is_plain = is_tuned and candidate.label == candidate.method.title
        return candidate.label if is_plain else candidate.method.in_words()

    return distinct(list(map(name, candidates)))


def _refuse_missing_sigma(declared: Filter, params: dict[str, Any]) -> None:
    if isinstance(declared.function, PluginCall) and "sigma" not in params:
        sigma = inspect.signature(declared.function.function).parameters.get("sigma")
        if sigma and sigma.default is sigma.empty:
            raise ValueError(
                f'{declared.name} needs a sigma. Give it a default, or use protocol="paper" with a noise '
                "that has a sigma."
            )


def distinct(names: Sequence[str]) -> list[str]:
    """The names, with a number after each one that came before."""
    found: dict[str, None] = {}
    for name in names:
        numbered = (f"{name} ({number})" for number in range(2, len(names) + 2))
        found[name if name not in found else next(each for each in numbered if each not in found)] = None
    return list(found)
