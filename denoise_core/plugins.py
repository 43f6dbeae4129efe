"""Filters of your own: `register` on a function, and `load_plugin` for a file of them."""

import functools
import inspect
import json
import os
import re
import sys
import types
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, overload

from ._base.declarations import EVERYWHERE, Filter, PluginError
from ._base.parameters import Parameter
from ._base.plugin_calls import PluginCall, described, where
from ._base.plugin_parameters import parameters_of
from .denoising import NO_FILTER
from .filters import FILTERS
from .filters._names import YIELDING, moved_name

Function = TypeVar("Function", bound=Callable[..., Any])

MODULE_PREFIX = "denoise_lab_plugin_"  # and the file's stem: the name of a plugin's module
PLUGIN_PROBLEMS: list[str] = []  # of every file loaded so far
_BUILT_IN = {NO_FILTER, *FILTERS, *map(moved_name, YIELDING)} - YIELDING
_loading: ContextVar[list[BaseException] | None] = ContextVar("loading", default=None)


@overload
def register(function: Function, **details: Any) -> Function: ...
@overload
def register(function: None = None, **details: Any) -> Callable[[Function], Function]: ...
def register(function: Callable[..., Any] | None = None, **details: Any) -> Any:
    """Make a function a filter everywhere: `denoise`, sweeps, tuning, the commands and the dashboard.

    Parameters
    ----------
    function : callable
        Takes a copy of the picture, as the user's own array, and then parameters with defaults.
        Numbers, flags and `Literal` choices get controls. It returns an array of the same shape on
        the same scale, which is then rounded and clipped. One that is written for grey alone, or for
        colour alone, works on both.
    **details
        `name` (the function's), `label`, `summary` (the docstring's first line), `family`, `formula`
        (LaTeX), `good_at` and `bad_at`; `params`, a list of `Parameter` to replace those read from
        the signature; `by_channel`, True to be given one plane at a time, or False to be given every
        picture as it is; and `reach`, how many pixels away it reads (a number, or a function of the
        parameters), which allows tiles.

    Returns
    -------
    callable
        `function` itself. Registering a name again replaces the earlier filter, unless it is ours.

    Examples
    --------
    >>> @dc.register(label="Darker")
    ... def darken(image, factor: float = 0.5):
    ...     return image * factor
    >>> dc.denoise(np.uint8([[10, 200]]), "darken", factor=0.25).tolist()
    [[2, 50]]
    >>> del dc.FILTERS["darken"]
    """
    if function is None:
        return functools.partial(register, **details)
    try:
        declared = _declare(function, **details)
        _make_room(declared.name)
        FILTERS[declared.name] = declared
    except (TypeError, ValueError) as error:
        refusal = PluginError(f"{where(function)}{str(error).replace('_declare', 'register')}")
        if (refusals := _loading.get()) is None:
            raise refusal from None
        refusals.append(refusal)  # the file's other filters still load
    return function


def declaration_for(function: Callable[..., Any]) -> Filter:
    """The filter that a function is, or else one that stands for it without being registered."""
    for declared in FILTERS.values():
        if declared.plain is function or declared is getattr(function, "declaration", None):
            return declared
    named = getattr(function, "func", function)  # of functools.partial
    name = re.sub(r"\W", "", getattr(named, "__name__", type(named).__name__))
    sigma = inspect.signature(function).parameters.get("sigma")
    # A comparison can give the noise level, so there it needs no default.
    params = [Parameter("sigma", "Sigma", "float", None)] if sigma and sigma.default is sigma.empty else []
    try:
        return _declare(function, name=name, label=None if name.islower() else name, params=params)
    except ValueError as error:
        raise PluginError(f"{where(function)}{error}") from None


def _make_room(name: str) -> None:
    if name in _BUILT_IN:
        raise ValueError(f"{name} is one of Denoise Lab's own names. Choose another, such as my_{name}.")
    if name in YIELDING and moved_name(name) not in FILTERS:
        ours = FILTERS[name]
        FILTERS[moved_name(name)] = replace(ours, name=moved_name(name), label=f"{ours.label} (built in)")


def load_plugin(path: str | os.PathLike[str]) -> list[str]:
    """Run a Python file, so that it can `register` its filters. It runs with all your rights.

    Parameters
    ----------
    path : str or path
        The file. It may import modules that lie beside it.

    Returns
    -------
    list of str
        What went wrong in it, each with its line; also added to `PLUGIN_PROBLEMS`. Filters that were
        registered before an error stay. A file that cannot be read raises ValueError.

    Examples
    --------
    >>> _ = open("mine.py", "w").write("size = 3\\nsize / 0")
    >>> dc.load_plugin("mine.py")
    ['mine.py, line 2: ZeroDivisionError: division by zero']
    >>> dc.PLUGIN_PROBLEMS.clear()
    """
    file = Path(path).absolute()
    try:
        source = file.read_bytes()
    except OSError as error:
        raise ValueError(f"Cannot read the plugin {path}: {error.strerror}.") from error
    module = types.ModuleType(MODULE_PREFIX + file.stem)
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # last, so that a neighbour cannot hide a library
    before, errors = dict(FILTERS), list[BaseException]()
    token = _loading.set(errors)
    try:
        exec(compile(_as_utf8(source), file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        errors.append(error)
    finally:
        _loading.reset(token)
    problems = [str(each) if isinstance(each, PluginError) else described(each, str(file)) for each in errors]
    if not problems and all(before.get(name) is each for name, each in FILTERS.items()):
        problems = [f"{file.name} registers no filter. Put @dc.register above each function."]
    PLUGIN_PROBLEMS.extend(each for each in problems if each not in PLUGIN_PROBLEMS)
    return problems


def _declare(
    function: Callable[..., Any],
    *,
    name: str | None = None,
    label: str | None = None,
    summary: str | None = None,
    family: str = "Your own",
    formula: str = "",
    good_at: str = "",
    bad_at: str = "",
    params: Iterable[Parameter] = (),
    by_channel: bool | None = None,
    reach: int | Callable[[dict[str, Any]], int] = EVERYWHERE,
) -> Filter:
    if not callable(function):
        raise ValueError(f"register takes a function, not {function!r:.40}. For a name, use name=.")
    name = name or str(getattr(function, "__name__", ""))
    if not name.isidentifier():
        raise ValueError(f"A filter's name is letters, digits and _, not {name!r:.40}. Give one with name=.")
    label = label or name.replace("_", " ").strip().capitalize()
    return Filter(
        name=name,
        label=str(label),
        family=str(family),
        plain=function,
        function=PluginCall(function, name, adapts=by_channel is None),
        params=parameters_of(function, params),
        reach=reach if callable(reach) else lambda _: int(reach),
        windowed=False,
        by_channel=bool(by_channel),
        cost=lambda _: 200,
        memory=16,  # a guess; a high one would refuse pictures that fit
        formula=str(formula),
        summary=str(summary or (inspect.getdoc(function) or "A filter of your own.").splitlines()[0]),
        good_at=str(good_at),
        bad_at=str(bad_at),
    )


def _as_utf8(source: bytes) -> bytes:
    """Windows saves "Unicode" text as UTF-16, which Python does not read by itself. It is full of zeros."""
    return source.decode(json.detect_encoding(source)).encode() if b"\0" in source else source
