"""Converting to sRGB, at the file's own depth: ICC profiles, CMYK, Lab, wide gamuts and HDR."""

from collections.abc import Callable

import imagecodecs
import numpy as np

from denoise_core import Array
from denoise_core.support import quantize, row_bands, white_of

from .decoded import Decoded

_SPACES = {1: "gray", 3: "rgb", 4: "cmyk"}
_D65, _D50 = (0.3127, 0.3290), (0.3457, 0.3585)
_SRGB = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, *_D65)
# By their numbers in ITU-T H.273: x and y of red, green, blue and white.
_PRIMARIES = {
    9: ("BT.2020", (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, *_D65)),
    11: ("DCI-P3", (0.680, 0.320, 0.265, 0.690, 0.150, 0.060, 0.314, 0.351)),
    12: ("Display P3", (0.680, 0.320, 0.265, 0.690, 0.150, 0.060, *_D65)),
}
# Unspecified, or the video standards close to sRGB, which viewers show as sRGB.
_PLAIN_PRIMARIES, _PLAIN_CURVES = (0, 1, 2, 5, 6, 7), (0, 1, 2, 4, 6, 13, 14, 15)
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_PAPER_WHITE = 203  # cd/m²: where HDR puts a white page
_KNEE = 0.75  # of white; HDR above it is compressed into what is left


def to_srgb(decoded: Decoded) -> None:
    channels = decoded.colours.shape[2]
    if decoded.profile:
        try:
            return _from_profile(decoded, decoded.profile)
        except (imagecodecs.CmsError, ValueError):
            decoded.notes.append(
                "The embedded colour profile is damaged or does not fit the picture: ignored."
            )
    if channels == 4:
        white = white_of(decoded.colours.dtype)

        def unprint(ink: Array) -> Array:
            light = white - ink.astype(np.float64)
            return light[..., :3] * light[..., 3:] / white

        _convert(decoded, unprint, "CMYK, with the simple formula, because the file has no profile")
    elif decoded.code_points:
        _from_code_points(decoded, *decoded.code_points)


def lab_to_srgb(lab: Array) -> Array:
    """Floats from 0 to 1, for L* from 0 to 100 under D50."""
    middle = (lab[..., 0] + 16) / 116
    roots = np.stack([middle + lab[..., 1] / 500, middle, middle - lab[..., 2] / 200], axis=-1)
    xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841) * _xyz(*_D50)
    return _encoded(xyz @ _xyz_to_srgb(_D50).T)


def _convert(decoded: Decoded, convert: Callable[[Array], Array], source: str, pixels: int = 1 << 17) -> None:
    """Convert in place, a band of rows at a time, so that a large photo is never in memory twice."""
    colours = decoded.colours
    if colours.shape[2] == 4 or not colours.flags.writeable:
        decoded.colours = np.empty((*colours.shape[:2], min(colours.shape[2], 3)), colours.dtype)
    for band in row_bands(colours, pixels):
        decoded.colours[band] = quantize(convert(colours[band]), colours.dtype)
    decoded.notes.append(f"Converted to sRGB from {source}.")
    decoded.lost.append("The colours are saved as sRGB, not in the file's own colour space.")


def _from_profile(decoded: Decoded, profile: bytes) -> None:
    channels = decoded.colours.shape[2]
    if channels == 4 or not _is_srgb(profile, channels):
        source = f"{'CMYK with ' if channels == 4 else ''}an embedded colour profile"
        _convert(decoded, lambda band: _through_profile(band, profile), source, 1 << 21)


def _through_profile(colours: Array, profile: bytes) -> Array:
    channels = colours.shape[2]
    converted = imagecodecs.cms_transform(
        np.ascontiguousarray(colours[..., 0] if channels == 1 else colours),
        profile,
        imagecodecs.cms_profile("srgb"),
        colorspace=_SPACES[channels],
        outcolorspace="rgb",
        outdtype=colours.dtype,
    )
    return converted[..., 1:2] if channels == 1 else converted


def _is_srgb(profile: bytes, channels: int) -> bool:
    """sRGB profiles have many names. Converting from one would only add rounding errors."""
    steps = np.arange(0, 256, 17, dtype=np.uint8)
    probe = np.stack(np.meshgrid(*[steps] * channels), axis=-1).reshape(16, -1, channels)
    return bool(np.abs(_through_profile(probe, profile).astype(int) - probe).max() <= 1)


def _from_code_points(decoded: Decoded, primaries: int, curve: int) -> None:
    dtype, is_grey = decoded.colours.dtype, decoded.colours.shape[2] == 1
    is_wide = not is_grey and primaries not in _PLAIN_PRIMARIES
    if not is_wide and curve in _PLAIN_CURVES:
        return
    if (is_wide and primaries not in _PRIMARIES) or curve not in (*_PLAIN_CURVES, *_CURVES):
        decoded.notes.append("The file's colour space is not supported: read as sRGB, so colours may be off.")
        decoded.metadata.left_out.append("the colour space")
        return
    gamut, corners = _PRIMARIES[primaries] if is_wide else ("", _SRGB)
    curve_name, to_light = _CURVES.get(curve, ("", _decoded))
    matrix = _xyz_to_srgb(corners[6:]) @ _rgb_to_xyz(corners)
    table = None if dtype.kind == "f" else to_light(np.linspace(0, 1, int(white_of(dtype)) + 1))

    def convert(band: Array) -> Array:
        light = to_light(np.maximum(band, 0)) if table is None else table[band]
        light = light @ matrix.T if is_wide else light
        return _encoded(_compressed(light) if "HDR" in curve_name else light) * white_of(dtype)

    source = " ".join(filter(None, (gamut, curve_name)))
    _convert(decoded, convert, source + (", with its highlights compressed" if "HDR" in curve_name else ""))


def _decoded(signal: Array) -> Array:
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def _encoded(light: Array) -> Array:
    light = np.clip(light, 0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def _perceptual_quantizer(signal: Array) -> Array:
    power = np.minimum(signal, 1) ** (32 / 2523)
    share = (np.maximum(power - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * power)) ** (8192 / 1305)
    return share * 10_000 / _PAPER_WHITE


def _hybrid_log_gamma(signal: Array) -> Array:
    logarithmic = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(signal <= 0.5, signal**2 / 3, logarithmic) ** 1.2 * 1000 / _PAPER_WHITE


_CURVES: dict[int, tuple[str, Callable[[Array], Array]]] = {
    5: ("gamma 2.8", lambda signal: signal**2.8),
    8: ("linear light", lambda signal: signal),
    16: ("HDR (PQ)", _perceptual_quantizer),
    17: ("gamma 2.6", lambda signal: signal**2.6),
    18: ("HDR (HLG)", _hybrid_log_gamma),
}


def _compressed(light: Array) -> Array:
    """Tone-map values above the knee towards white. All channels get the same factor, so hues stay."""
    peak = np.maximum(light.max(axis=2, keepdims=True), _KNEE)
    return light * (_KNEE + (1 - _KNEE) * np.tanh((peak - _KNEE) / (1 - _KNEE))) / peak


def _xyz(x: float, y: float) -> Array:
    return np.array([x / y, 1, (1 - x - y) / y])


def _rgb_to_xyz(corners: tuple[float, ...]) -> Array:
    *primaries, white = (_xyz(*corners[index : index + 2]) for index in range(0, 8, 2))
    columns = np.transpose(primaries)
    return columns * np.linalg.solve(columns, white)


def _xyz_to_srgb(white: tuple[float, ...]) -> Array:
    """Convert, adapting the white point `white` to that of sRGB."""
    gains = (_BRADFORD @ _xyz(*_D65)) / (_BRADFORD @ _xyz(*white))
    return np.linalg.solve(_rgb_to_xyz(_SRGB), np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD))
