"""A filter's reference implementation as a program that needs only NumPy."""

import ast
import inspect
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ._base.declarations import look_up
from ._base.pixels import Array, check_picture, is_in_range
from .denoising import resolve_params
from .filters import FILTERS


def plain_source(filter: str) -> str | None:
    """The source of `FILTERS[filter].plain`, followed by every helper and constant that it uses.

    It needs NumPy alone. Type annotations are left out, and docstrings are shortened to their summary.

    Parameters
    ----------
    filter : str
        One of `FILTERS`.

    Returns
    -------
    str or None
        None for a filter that has no reference implementation of ours.

    Examples
    --------
    >>> print(dc.plain_source("median"))
    import numpy as np
    <BLANKLINE>
    <BLANKLINE>
    def median(image, size=3, border="symmetric"):
    ...
    """
    plain = look_up("filter", filter, FILTERS).plain
    if plain is None or not _is_ours(plain):
        return None
    functions, constants = [plain], {}
    texts = []
    for function in functions:
        texts.append(_stripped(function))
        for node in ast.walk(ast.parse(texts[-1])):
            if not isinstance(node, ast.Name) or not _is_global(node.id, function):
                continue
            value = function.__globals__[node.id]
            if not _is_ours(value):
                constants[node.id] = f"{node.id} = {value!r}"
            elif value not in functions:
                functions.append(value)
    return "\n\n\n".join(["import numpy as np", *texts, *constants.values()]) + "\n"


def plain_call(image: Array, filter: str, **params: Any) -> str:
    """The lines that follow `plain_source` to turn the array `noisy` into `result`, as `denoise` does.

    Parameters
    ----------
    image : array
        The noisy picture: strengths are estimated from it, and brightnesses put in its own values.
    filter : str
        One of `FILTERS` that has a reference implementation.
    **params
        The filter's parameters, as for `denoise`.

    Notes
    -----
    Where `denoise` sums in float32 for speed (bilateral, nlm, dct, total_variation), a value that
    lies very near to a half can round the other way.

    Examples
    --------
    >>> program = {"noisy": dc.sample("text")[:20, :20]}
    >>> exec(dc.plain_source("median") + dc.plain_call(program["noisy"], "median", size=5), program)
    >>> np.array_equal(program["result"], dc.denoise(program["noisy"], "median", size=5))
    True
    """
    declared, pixels = look_up("filter", filter, FILTERS), check_picture(image)
    if declared.plain is None:
        raise ValueError(f"{filter} has no reference implementation.")
    values = declared.in_units_of(pixels, resolve_params(pixels, filter, **params))
    arguments = "".join(f", {name}={value!r}" for name, value in values.items())
    if pixels.dtype.kind == "f":
        finish = "exact.clip(0, 1)" if is_in_range(pixels) else "exact"
    else:  # round(8) first, so that 12.499999999999998 is the half that it stands for
        finish = f"exact.round(8).round().clip(0, {np.iinfo(pixels.dtype).max})"
    return f"exact = {declared.plain.__name__}(noisy{arguments})\nresult = {finish}.astype(noisy.dtype)\n"


def _is_ours(value: object) -> bool:
    return inspect.isfunction(value) and value.__module__.startswith(f"{__package__}.")


def _is_global(name: str, function: Callable[..., Any]) -> bool:
    code = function.__code__
    return name != "np" and name in function.__globals__ and name not in code.co_varnames + code.co_cellvars


def _stripped(function: Callable[..., Any]) -> str:
    """The function as written, with a bare signature and its docstring's first paragraph."""
    source = re.sub(r" +checkpoint\(\)\n", "", inspect.getsource(function))  # only a server needs those
    tree = ast.parse(source).body[0]
    assert isinstance(tree, ast.FunctionDef)
    defaults = [f"={each!r}".replace("'", '"') for each in function.__defaults__ or ()]
    defaults = [""] * (len(tree.args.args) - len(defaults)) + defaults
    signature = ", ".join(each.arg + default for each, default in zip(tree.args.args, defaults, strict=True))
    body = "\n".join(source.splitlines()[tree.body[0].lineno - 1 :])
    return f"def {tree.name}({signature}):\n" + re.sub(
        r'\A( *"""[^"]*?)\n\n.*?"""', r'\1"""', body, flags=re.DOTALL
    )
