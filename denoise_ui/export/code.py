"""The few lines of Python that reproduce a page. Users' text goes in through `repr` alone."""

from collections.abc import Iterable
from typing import Any

from denoise_core import Params, Picture, filters
from denoise_core.support import MODULE_PREFIX, Method

from ..experiment.scene import Scene, Source


def call_code(function: str, *arguments: str, **named: Any) -> str:
    return (
        f"dc.{function}({', '.join([*arguments, *(f'{name}={value!r}' for name, value in named.items())])})"
    )


def _file_code(name: str, picture: Picture) -> str:
    return call_code("read_image", repr(name), **{"plane": picture.plane} if len(picture.planes) > 1 else {})


def _crop_code(region: tuple[slice, slice] | None) -> str:
    return "[{0.start}:{0.stop}, {1.start}:{1.stop}]".format(*region) if region else ""


def read_code(name: str, is_sample: bool, picture: Picture, region: tuple[slice, slice] | None) -> str:
    code = call_code("sample", repr(name)) if is_sample else _file_code(name, picture) + ".pixels"
    return code + _crop_code(region)


def _load(scene: Scene, source: Source, variable: str = "") -> str:
    """`variable` names the Picture, if the code has read it already."""
    region = scene.region if source.is_large else None
    code = read_code(source.name, source.is_sample, source.picture, region)
    code = f"{variable}.pixels{_crop_code(region)}" if variable else code
    pixels = source.picture.pixels
    if pixels.dtype != scene.given.dtype:
        code = call_code("convert", code, repr(scene.given.dtype.name))
    if pixels.ndim != scene.given.ndim:
        code = call_code("to_gray", code) if pixels.ndim == 3 else f"{code}[..., None].repeat(3, axis=2)"
    return code


def other_noise_params(scene: Scene) -> Params:
    others = scene.noise.params[1:]
    return {
        each.name: scene.noise_params[each.name]
        for each in others
        if each.shown and scene.noise_params[each.name] != each.default
    }


def import_lines(methods: Iterable[Method]) -> list[str]:
    modules = (getattr(each.plain, "__module__", "") for method in methods for each in method.filters)
    files = dict.fromkeys(
        f"{each.removeprefix(MODULE_PREFIX)}.py" for each in modules if each.startswith(MODULE_PREFIX)
    )
    return ["import denoise_core as dc", "", *(call_code("load_plugin", repr(file)) for file in files)]


def opening_lines(scene: Scene, methods: Iterable[Method] = ()) -> list[str]:
    lines = import_lines(methods)
    if scene.adds_noise:
        params = {scene.noise.level.name: scene.level} | other_noise_params(scene)
        noise = call_code(f"noises.{scene.noise.name}", "clean", **params, seed=scene.seed)
        return [*lines, f"clean = {_load(scene, scene.source)}", f"noisy = {noise}"]
    if scene.reference and scene.is_rescaled:
        files = (
            call_code("Picture", call_code("sample", repr(each.name)))
            if each.is_sample
            else _file_code(each.name, each.picture)
            for each in (scene.source, scene.reference)
        )
        return [
            *lines,
            f"given, reference = {call_code('on_one_scale', *files)}",
            f"noisy = {_load(scene, scene.source, 'given')}",
            f"clean = {_load(scene, scene.reference, 'reference')}",
        ]
    reference = [f"clean = {_load(scene, scene.reference)}"] if scene.reference else []
    return [*lines, f"noisy = {_load(scene, scene.source)}", *reference]


def _report_on(scene: Scene, name: str) -> str:
    if scene.clean is None:
        return f"print(dc.count_extremes({name}), dc.estimate_sigma({name}))"
    return f"print(dc.psnr(clean, {name}), dc.ssim(clean, {name}))"


def noise_code(scene: Scene) -> str:
    diagnosis = [] if scene.adds_noise else ["print(dc.diagnose(noisy))"]
    return "\n".join([*opening_lines(scene), *diagnosis, _report_on(scene, "noisy")])


def cleaning_code(scene: Scene) -> str:
    """For an automatic result that needs more of the file than the pixels on the page."""
    picture = _file_code(scene.source.name, scene.source.picture).removesuffix(")") + ", as_stored=True)"
    is_grey = scene.is_made_grey
    settings = [*map(repr, scene.experiment.cleaning), *["diagnoser=FileDiagnoser(in_grey=True)"] * is_grey]
    first, *opening = opening_lines(scene)
    lines = [
        f"from denoise_files import Cleaner{', FileDiagnoser, in_grey' * is_grey}",
        *opening,
        f"picture = {f'in_grey({picture})' if is_grey else picture}",
        f"whole = Cleaner({', '.join(settings)}).clean(picture).picture.in_srgb()",
        f"result = whole.pixels{_crop_code(scene.region if scene.source.is_large else None)}",
    ]
    return "\n".join([first, *lines, _report_on(scene, "result")])


def filter_code(scene: Scene, method: Method) -> str:
    method = method.without_defaults()
    if len(method.steps) > 1:
        call = call_code(
            "chain", "noisy", repr([each.pair if each.params else each.name for each in method.steps])
        )
    elif method.name in filters.__all__ and Method.built_in(method.name).declared is method.declared:
        call = call_code(f"filters.{method.name}", "noisy", **method.params)
    else:  # a plugin's filter, or none
        call = call_code("denoise", "noisy", repr(method.name), **method.params)
    return "\n".join([*opening_lines(scene, [method]), f"result = {call}", _report_on(scene, "result")])
