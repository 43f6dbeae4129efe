"""Recognising a colour space and converting it to sRGB: ICC profiles, CMYK, Lab, wide gamuts and HDR."""

from collections.abc import Callable
from functools import partial

import imagecodecs
import numpy as np

from denoise_core import Array
from denoise_core.support import quantize, row_bands, white_of

from .colour_space import ColourSpace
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


def space_of(decoded: Decoded) -> ColourSpace | None:
    """None for plain sRGB or grey, and for a colour space that cannot be used."""
    channels, profile = decoded.colours.shape[2], decoded.profile
    if decoded.table is not None:
        return ColourSpace("a colour table", 1, table=decoded.table)
    if decoded.lab:
        return ColourSpace("Lab", 3, lab=decoded.lab)
    if profile:
        try:
            name = f"{'CMYK with ' * (channels == 4)}an embedded colour profile"
            return ColourSpace("" if _is_srgb(profile, channels) else name, channels, profile)
        except (imagecodecs.CmsError, ValueError):
            decoded.notes.append(
                "The embedded colour profile is damaged or does not fit the picture: ignored."
            )
    elif channels == 3 and decoded.metadata.declares_adobe_rgb:
        return ColourSpace("Adobe RGB, which its EXIF declares", 3, imagecodecs.cms_profile("adobergb"))
    if channels == 4:
        return ColourSpace("CMYK, with the simple formula, because the file has no profile", 4)
    return _named_by_code_points(decoded, *decoded.code_points) if decoded.code_points else None


def to_srgb(colours: Array, black_ink: Array | None, space: ColourSpace, in_place: bool) -> Array:
    """Convert (H, W, channels) at its own depth, a band of rows at a time."""
    if space.table is not None:
        table = palette_of(space.table)
        return table[
            quantize(colours[..., 0] * np.float32((len(table) - 1) / white_of(colours.dtype)), np.uint16)
        ]
    shape, convert = (*colours.shape[:2], min(space.channels, 3)), _converter(space, colours.dtype)
    result = colours if in_place and colours.shape == shape else np.empty(shape, colours.dtype)
    # Each call of the profile's library is slow to start, and the others need much memory.
    for band in row_bands(result, 1 << (21 if space.profile and not space.code_points else 17)):
        values = np.broadcast_to(colours[band], result[band].shape)
        if black_ink is not None:
            values = colours.dtype.type(white_of(colours.dtype)) - np.dstack([values, black_ink[band]])
        result[band] = quantize(convert(values), colours.dtype)
    return result


def palette_of(table: Array) -> Array:
    """TIFF stores its tables in 16 bits, but nearly all hold 8-bit colours, scaled one way or another."""
    if table.max() < 256:
        return table.T.astype(np.uint8)
    return (
        (table.T >> 8).astype(np.uint8) if (table % 257 == 0).all() or (table % 256 == 0).all() else table.T
    )


def _converter(space: ColourSpace, dtype: np.dtype) -> Callable[[Array], Array]:
    white = white_of(dtype)
    if space.lab:
        gains = np.array([100 / white, 256 / (white + 1), 256 / (white + 1)])
        return lambda band: lab_to_srgb(band * gains - [0, 128, 128]) * white
    if space.code_points:
        return _from_code_points(space.channels, dtype, *space.code_points)
    if space.profile:
        return partial(_through_profile, profile=space.profile)
    return lambda ink: (
        (white - ink[..., :3].astype(np.float64)) * (white - ink[..., 3:].astype(np.float64)) / white
    )


def lab_to_srgb(lab: Array) -> Array:
    """Floats from 0 to 1, for L* from 0 to 100 under D50."""
    middle = (lab[..., 0] + 16) / 116
    roots = np.stack([middle + lab[..., 1] / 500, middle, middle - lab[..., 2] / 200], axis=-1)
    xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841) * _xyz(*_D50)
    return encoded_as_srgb(xyz @ _xyz_to_srgb(_D50).T)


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
    converted = _through_profile(probe, profile)
    return channels < 4 and bool(np.abs(converted.astype(int) - probe).max() <= 1)


def _named_by_code_points(decoded: Decoded, primaries: int, curve: int) -> ColourSpace | None:
    channels = decoded.colours.shape[2]
    is_wide = channels == 3 and primaries not in _PLAIN_PRIMARIES
    if not is_wide and curve in _PLAIN_CURVES:
        return None
    if (is_wide and primaries not in _PRIMARIES) or curve not in (*_PLAIN_CURVES, *_CURVES):
        decoded.notes.append("The file's colour space is not supported: read as sRGB, so colours may be off.")
        decoded.metadata.left_out.append("the colour space")
        return None
    gamut, corners = _PRIMARIES[primaries] if is_wide else ("", _SRGB)
    curve_name, to_light = _CURVES.get(curve, ("", _decoded))
    name, profile = " ".join(filter(None, (gamut, curve_name))), None
    if "HDR" in name:
        name += ", with its highlights compressed"
    elif channels == 3:  # for the formats that have no code points
        *colours, white = ((*corners[index : index + 2], 1) for index in range(0, 8, 2))
        table = quantize(to_light(np.linspace(0, 1, 1024)) * 65535, np.uint16)
        profile = imagecodecs.cms_profile(
            "rgb", whitepoint=white, primaries=np.ravel(colours).tolist(), transferfunction=table
        )
    return ColourSpace(name, channels, profile, (primaries, curve))


def _from_code_points(channels: int, dtype: np.dtype, primaries: int, curve: int) -> Callable[[Array], Array]:
    is_wide = channels == 3 and primaries in _PRIMARIES
    corners = _PRIMARIES[primaries][1] if is_wide else _SRGB
    curve_name, to_light = _CURVES.get(curve, ("", _decoded))
    matrix = _xyz_to_srgb(corners[6:]) @ _rgb_to_xyz(corners)
    table = None if dtype.kind == "f" else to_light(np.linspace(0, 1, int(white_of(dtype)) + 1))

    def convert(band: Array) -> Array:
        light = to_light(np.maximum(band, 0)) if table is None else table[band]
        light = light @ matrix.T if is_wide else light
        return encoded_as_srgb(_compressed(light) if "HDR" in curve_name else light) * white_of(dtype)

    return convert


def _decoded(signal: Array) -> Array:
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def encoded_as_srgb(light: Array) -> Array:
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
