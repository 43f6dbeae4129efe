"""Maps that compare two pictures, or show what a filter decided."""

from collections.abc import Sequence

import numpy as np

import denoise_core as dc
from denoise_core import Array, support
from denoise_files.figures import ColourKey

from ..experiment.compute import Run
from ..experiment.scene import Scene
from ..server.cache import cached
from .panes import LazyPane, Pane

HEAT = ["#000004", "#57106e", "#bc3754", "#f98e09", "#fcffa4"]
COLD = ["#000004", "#0b3c78", "#1779c4", "#5cc1f0", "#dcf6ff"]
_VIRIDIS = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"]
_FATES = ["#10151b", "#56b4e9", "#ff5a36", "#f0e442"]
_ERROR_TOP = 64  # display levels at which the error map saturates
_METHOD_GAIN = 2
_DECADES = (-2, 1)  # of a spectrum's amplitudes, in display levels


def ramp(colours: Sequence[str], first: int = 0, last: int = 255) -> Array:
    """A palette of 256 that runs through `colours` between two of its indices."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
    places = np.linspace(first, last, len(colours))
    return (
        np.stack([np.interp(np.arange(256), places, each) for each in stops.T], axis=1)
        .round()
        .astype(np.uint8)
    )


def _level(scene: Scene) -> float:
    """One step of the display, in the picture's own values."""
    black, white = scene.display_range
    return (white - black) / 255


def _amount(value: float) -> str:
    return support.number(support.tidy(value))


def _difference(scene: Scene, a: Pane, b: Pane) -> Array:
    """a - b in display levels."""
    assert a.values is not None and b.values is not None
    return np.subtract(a.values, b.values, dtype=np.float32) * np.float32(1 / _level(scene))


def signed(scene: Scene, name: str, title: str, a: Pane, b: Pane, gain: int = 1) -> LazyPane:
    def make() -> Pane:
        reach = _amount(128 / gain * _level(scene))
        return Pane(
            name,
            title,
            support.quantize(128 + gain * _difference(scene, a, b), np.uint8),
            caption=f"{a.title} − {b.title}; mid-grey is 0 and white is +{reach}",
            scale=ColourKey(["#000000", "#ffffff"], [f"−{reach}", f"+{reach}"]),
            readout={"difference": [a.name, b.name]},
            overview=None
            if a.overview is None or b.overview is None
            else support.quantize(
                128 + gain * np.subtract(a.overview, b.overview, dtype=np.float32), np.uint8
            ),
        )

    return LazyPane(name, title, make)


def _error(scene: Scene, clean: Pane, result: Pane) -> LazyPane:
    def make() -> Pane:
        largest = support.planes_of(np.abs(_difference(scene, result, clean))).max(axis=0)
        top = _amount(_ERROR_TOP * _level(scene))
        return Pane(
            "error",
            "Error",
            support.quantize(largest, np.uint8),
            caption=f"{result.title} − Clean; black is 0 and pale yellow is ±{top} or more",
            palette=ramp(HEAT, 0, _ERROR_TOP),
            scale=ColourKey(HEAT, ["0", f"±{top}"]),
            readout={"difference": [result.name, clean.name]},
        )

    return LazyPane("error", "Error", make)


@cached
def _ssim_hundredths(clean: Array, result: Array) -> Array:
    return support.quantize(100 + 100 * dc.ssim_map(clean, result).astype(np.float32), np.uint8)


def _ssim(clean: Array, result: Array) -> LazyPane:
    def make() -> Pane:
        return Pane(
            "ssim_map",
            "SSIM map",
            _ssim_hundredths(clean, result),
            caption="purple is 0 or less, and yellow is 1",
            palette=ramp(_VIRIDIS, 100, 200),
            scale=ColourKey(_VIRIDIS, ["0", "1"]),
            readout={"step": 0.01, "offset": -1},
        )

    return LazyPane("ssim_map", "SSIM map", make)


def comparing(scene: Scene, given: list[Pane], result: Pane) -> list[LazyPane]:
    """Every map that sets `result` against the panes of `inputs`."""
    assert result.values is not None
    found = [] if scene.clean is None else [_error(scene, given[0], result)]
    if scene.clean is not None and support.has_ssim(scene.clean):
        found.append(_ssim(scene.clean, result.values))
    if result is not given[-1]:
        found.append(signed(scene, "method_noise", "Method noise", given[-1], result, _METHOD_GAIN))
    return found


def spectrum(
    scene: Scene, of: Pane, name: str, title: str, notches: Sequence[tuple[float, float]] = ()
) -> LazyPane:
    def make() -> Pane:
        assert of.values is not None
        # A stretched picture's waves are as much weaker as its range is narrower.
        low, high = np.add(
            _DECADES, np.log10(255 * _level(scene) / support.white_of(of.values.dtype))
        ).tolist()
        ends = [_amount(10**low), _amount(10**high)]
        return Pane(
            name,
            title,
            support.quantize((dc.spectrum(of.values) - low) * (255 / (high - low)), np.uint8),
            caption=f"each wave's amplitude, from {ends[0]} (black) to {ends[1]} grey levels on a log scale; "
            "the slowest waves are in the middle",
            palette=ramp(HEAT),
            scale=ColourKey(HEAT, ends),
            readout={"isSpectrum": True, "notches": notches},
        )

    return LazyPane(name, title, make)


def declared(scene: Scene, run: Run) -> list[LazyPane]:
    """The maps that the filter's declaration offers."""

    def layer(number: int, step: Run, given: Array, each: dc.Layer) -> LazyPane:
        name, title = (f"{each.name}-{number}", f"{each.label}, step {number}") if run.parts else each[:2]

        def make() -> Pane:
            values = support.planes_of(
                dc.layers(given, step.method.name, **step.method.params)[each.name]
            ).max(axis=0)
            low, high = each.span(step.method.params)
            is_whole = values.dtype.kind in "biu" and high - low <= 255
            unit = 1 if is_whole else (high - low) / 255 or 1
            return Pane(
                name,
                title,
                support.quantize((values.astype(np.float32) - low) / unit, np.uint8),
                caption=f"purple is {_amount(low)} and yellow is {_amount(high)} {each.unit}".strip(),
                palette=ramp(_VIRIDIS, 0, max(round((high - low) / unit), 1)),
                scale=ColourKey(_VIRIDIS, [_amount(low), _amount(high)]),
                readout={"step": unit, "offset": low, "isSpectrum": each.is_spectrum}
                | ({} if is_whole else {"digits": 2}),
            )

        return LazyPane(name, title, make)

    return [
        layer(number, step, given, each)
        for number, (step, given) in enumerate(zip(run.steps, run.inputs(scene.noisy), strict=True), 1)
        for each in step.method.declared.layers
    ]


def replaced(changed: Array, impulses: Array | None) -> Pane:
    if impulses is None:
        fates, names, caption = changed, ["replaced"], "blue was replaced"
    else:
        fates = np.select([changed & impulses, impulses, changed], [1, 2, 3])
        names, caption = (
            ["caught", "missed", "altered"],
            "blue: caught; red: missed; yellow: clean but altered",
        )
    return Pane(
        "replaced",
        "Replaced pixels",
        fates.astype(np.uint8),
        caption=caption,
        palette=ramp(_FATES, 0, 3),
        scale=ColourKey(_FATES[1 : len(names) + 1], names, is_ramp=False),
    )
