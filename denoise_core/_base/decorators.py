"""`as_filter` and `as_noise` turn a definition into a public function and its declaration.

The body under the decorator is the mathematics alone. The public function also checks its arguments,
estimates those that are left out, runs the fastest implementation, and rounds the result.
"""

import functools
import inspect
import types
from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numpy as np

from .annotations import described, settings_of
from .declarations import Declaration, Filter, Noise
from .parameters import Parameter
from .pixels import Array
from .running import SEED, run_filter, run_noise

Function = TypeVar("Function", bound=Callable[..., Array])

_IMAGE = "image : array\n    (H, W) or (H, W, 3), of uint8, uint16, or float with black 0 and white 1."
_RETURNS = "Returns\n-------\narray\n    A new picture of the same shape and dtype."
_CLIP = Parameter(
    "clip", "Clip", "flag", True, help="False leaves a float picture unclipped, as research papers do."
)


def as_filter(*, is_reference: bool = True, **fields: Any) -> Callable[[Function], Function]:
    """`fields` are those of `Filter`. The name, the summary and the parameters come from the function.

    The body is the reference implementation, in NumPy and plain loops. With `is_reference=False` it is
    the fast one, and there is no other. Keyword-only arguments are not public: `survey` gives them.
    """

    def decorate(body: Function) -> Function:
        settings = settings_of(body)
        shared = _from_function(body, [parameter for parameter, _ in settings])
        defaults = [
            each.default if setting.typical is None else setting.typical for each, setting in settings
        ]
        definition = _with_defaults(body, defaults)
        shared["plain" if is_reference else "fast"] = definition
        declared = Filter(**shared, **fields)
        public = _public(body, declared, functools.partial(run_filter, declared), ())
        definition.__doc__ = public.__doc__
        return public

    return decorate


def as_noise(**fields: Any) -> Callable[[Function], Function]:
    """`fields` are those of `Noise`. The first parameter after the picture is the noise level.

    The body also takes `seed` and `clip`. It draws from `np.random.default_rng(seed)`, and leaves
    rounding and clipping to its caller.
    """

    def decorate(body: Function) -> Function:
        def function(clean: Array, rng: np.random.Generator, *arguments: Any, **params: Any) -> Array:
            return body(clean, *arguments, seed=rng, **params)

        shared = _from_function(body, [parameter for parameter, _ in settings_of(body)])
        declared = Noise(**shared, function=function, **fields)
        public = _public(body, declared, functools.partial(run_noise, declared), (SEED, _CLIP))
        function.__doc__ = public.__doc__
        return public

    return decorate


def declaration_of(function: Callable[..., Array]) -> Any:
    """The `Filter` or `Noise` behind a decorated function."""
    return vars(function)["declaration"]


def declarations_in(names: dict[str, Any]) -> dict[str, Any]:
    """The declarations behind the decorated functions among a module's names, in rising order of `place`."""
    found = [each.declaration for each in names.values() if hasattr(each, "declaration")]
    return {each.name: each for each in sorted(found, key=lambda each: each.place)}


def _from_function(body: Callable[..., Array], params: list[Parameter]) -> dict[str, Any]:
    summary = (inspect.getdoc(body) or "").partition("\n\n")[0]
    return {"name": body.__name__, "summary": " ".join(summary.split()), "params": tuple(params)}


def _with_defaults(body: Any, defaults: Iterable[Any]) -> Callable[..., Array]:
    copy = types.FunctionType(body.__code__, body.__globals__, argdefs=tuple(defaults))
    copy.__kwdefaults__ = body.__kwdefaults__
    return copy


def _public(
    body: Function, declared: Declaration, run: Callable[..., Array], extras: tuple[Parameter, ...]
) -> Function:
    params = (*declared.params, *extras)
    signature = _short_signature(body, {"image", *(each.name for each in params)})

    @functools.wraps(body)
    def public(*arguments: Any, **named: Any) -> Array:
        try:
            given = signature.bind(*arguments, **named).arguments
        except TypeError as error:
            raise TypeError(
                f"{declared.name}() {error}. It takes {', '.join(signature.parameters)}."
            ) from None
        return run(**given)

    public.__doc__ = _with_parameters(inspect.getdoc(body) or "", params)
    vars(public).update(declaration=declared, __signature__=signature)
    return cast(Function, public)


def _short_signature(body: Callable[..., Array], names: set[str]) -> inspect.Signature:
    """For `help`: the public arguments, with their types and without their settings."""

    def short(annotation: Any) -> Any:
        type_ = get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
        return np.ndarray if type_ == Array else type_

    arguments = [each for each in inspect.signature(body).parameters.values() if each.name in names]
    return inspect.Signature(
        [each.replace(annotation=short(each.annotation)) for each in arguments], return_annotation=np.ndarray
    )


def _with_parameters(docstring: str, params: Iterable[Parameter]) -> str:
    """The docstring with its parameters and its return value, placed before its first section."""
    paragraphs = docstring.split("\n\n")
    first_section = next((at for at, each in enumerate(paragraphs) if "\n-----" in each), len(paragraphs))
    listed = "\n".join(["Parameters\n----------", _IMAGE, *map(described, params)])
    return "\n\n".join([*paragraphs[:first_section], listed, _RETURNS, *paragraphs[first_section:]])
