"""Stating a parameter once, in the signature: `size: Annotated[int, Setting(...)] = 3`.

The signature gives its name, type and default, and the `Setting` gives the rest. Checks, sliders,
links, tuning and the docstring's list of parameters all follow from that.
"""

import inspect
import textwrap
from collections.abc import Callable
from typing import Annotated, Any, Literal, get_args, get_origin

from .parameters import Kind, Parameter

# The default of a parameter that is estimated from the picture when the caller leaves it out.
AUTO: Any = None

_KINDS: dict[type, Kind] = {float: "float", int: "int", bool: "flag"}


class Setting:
    """`details` are fields of `Parameter`. The kind follows from the type, unless it is given.

    The reference implementation estimates nothing, so it has `typical` as its default in place of `AUTO`.
    """

    def __init__(
        self,
        label: str,
        help: str,
        *,
        typical: Any = None,
        declared_as: type[Parameter] = Parameter,
        **details: Any,
    ) -> None:
        self.declared_as = declared_as
        self.typical, self.details = typical, {"label": label, "help": help, **details}


def settings_of(function: Callable[..., Any]) -> list[tuple[Parameter, Setting]]:
    """Each argument that is annotated with a `Setting`."""
    found = []
    for argument in inspect.signature(function).parameters.values():
        if get_origin(argument.annotation) is Annotated:
            type_, setting = get_args(argument.annotation)
            if get_origin(type_) is Literal:
                implied: dict[str, Any] = {"kind": "choice", "choices": get_args(type_)}
            else:
                implied = {"kind": _KINDS.get(type_)}
            parameter = setting.declared_as(
                name=argument.name, default=argument.default, **implied | setting.details
            )
            found.append((parameter, setting))
    return found


def described(parameter: Parameter) -> str:
    """A parameter's entry in a docstring."""
    unit = f", in {parameter.unit}" if parameter.unit else ""
    is_automatic = parameter.default is None and parameter.shown
    text = parameter.help + (f" By default it is {parameter.left_out}." if is_automatic else "")
    return f"{parameter.name} : {parameter.allowed}{unit}\n" + textwrap.indent(
        textwrap.fill(text, 92), "    "
    )
