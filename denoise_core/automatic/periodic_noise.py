"""Recognising sine waves that were added to a picture."""

import numpy as np

from .._base.parameters import tidy
from .._base.pixels import Array, convert, middle_of, planes_of, unclipped
from ..denoising import resolve_params
from ..estimation.fourier import Frequency, are_near, spectrum, wrapped
from ..estimation.waves import sum_of_waves, wave_amplitudes
from .patterns import Pattern
from .verdict import Diagnosis

_SIDE = 512
_FAINTEST = 2.1  # grey levels, root mean square
_LOST_IN_GRAIN = 0.4  # times the typical step between neighbours; a fainter wave goes with the grain
_EVEN, _STEADY = 0.7, 0.85
_PURE, _MOST_HARMONICS = 0.04, 1.35  # the harmonics' power, as a share of the strongest wave's
_TEST_CHART = 0.02  # the most that is left of a picture which is the wave itself
_HILL = 0.25  # decades of amplitude
_RADII = (1.0, 2.0, 4.0, 8.0)


def periodic_noise(image: Array) -> Diagnosis | None:
    middle = middle_of(image, _SIDE)
    if not (peaks := resolve_params(middle, "notch")["peaks"]):
        return None
    planes = planes_of(convert(middle, np.float64))
    fits = [(plane, wave_amplitudes(plane, unclipped(plane), peaks)) for plane in planes]
    plane, amplitudes = max(fits, key=lambda fit: np.linalg.norm(fit[1]) * unclipped(fit[0]).mean())
    pattern, heights = Pattern(plane, sum_of_waves(plane.shape, peaks, amplitudes)), 255 * np.abs(amplitudes)
    if not _is_noise(pattern, _share_of_harmonics(np.array(peaks), heights, plane.shape)):
        return None
    # A larger picture needs more exact frequencies, and more of it gives them.
    waves = peaks if middle.shape == image.shape else resolve_params(image, "notch")["peaks"] or peaks
    (down, across), count = peaks[heights.argmax()], np.count_nonzero(heights > 0.2 * heights.max())
    period, amplitude = float(1 / np.hypot(down, across)), float(heights.max())
    size = f"{period:.1f} pixels from crest to crest and {amplitude:.0f} grey levels high"
    evidence = (
        f"One wave, {size}, runs evenly across the picture."
        if count == 1
        else f"{count} waves run across the whole picture. The strongest is {size}."
    )
    radius = _RADII[0] if pattern.evenness > _STEADY else _radius(pattern.rest, waves)
    params = {"peaks": waves, "radius": radius, "clipped": pattern.clipped}
    return Diagnosis(
        "periodic",
        amplitude,
        evidence,
        {"period": period, "angle": float(np.degrees(np.arctan2(down, across)) % 180)},
        rms=tidy(pattern.rms),
        pattern=(("notch", params),),
    )


def _share_of_harmonics(peaks: Array, heights: Array, shape: tuple[int, ...]) -> float:
    strongest = int(heights.argmax())
    tolerance = 1.5 / np.array(shape)
    is_harmonic = np.any(
        [are_near(times * peaks[strongest], peaks, tolerance) for times in range(2, 7)], axis=0
    )
    is_harmonic[strongest] = False
    return float(np.sum(heights[is_harmonic] ** 2) / (heights[strongest] ** 2 + 1e-9))


def _is_noise(pattern: Pattern, harmonics: float) -> bool:
    if pattern.rms < _FAINTEST or harmonics > _MOST_HARMONICS or pattern.evenness < _EVEN:
        return False
    contrast, grain = 255 * pattern.rest.std(), 255 * np.median(np.abs(np.diff(pattern.rest)))
    if pattern.leaves_blanks or contrast < _TEST_CHART * pattern.rms or pattern.rms < _LOST_IN_GRAIN * grain:
        return False
    if harmonics <= _PURE:
        return pattern.is_smoother_without and pattern.transparency > (
            0.8 if pattern.lies_on_a_scene else 0.9
        )
    # The sharp edges of bricks and fences have harmonics, so a wave with harmonics needs more evidence.
    is_plain_to_see = pattern.evenness > _STEADY and pattern.transparency > 0.97
    return is_plain_to_see and pattern.lies_on_a_scene and contrast > pattern.rms


def _radius(rest: Array, waves: tuple[Frequency, ...]) -> float:
    """A wave that wavers leaves a hill around its peak. The notch is as wide as that hill."""
    u, v = np.fft.fftfreq(len(rest))[:, None], np.fft.fftfreq(rest.shape[1])
    # A picture's own amplitudes fall about as 1 / frequency, which would look like a hill.
    levels = np.fft.ifftshift(spectrum(rest)) + np.log10(np.hypot(u, v) + 1e-3)
    distances = [1000 * np.hypot(wrapped(u - down), wrapped(v - across)) for down, across in waves[:6]]

    def height(radius: float) -> float:
        """In decades, above the spectrum further out."""
        rings = [(levels[each <= 1.5 * radius + 2], levels[(each > 20) & (each < 40)]) for each in distances]
        return float(
            np.mean([near.mean() - far.mean() for near, far in rings if near.size and far.size] or [0])
        )

    return max((each for each in _RADII if height(each) > _HILL), default=_RADII[0])
