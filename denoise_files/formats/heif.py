"""HEIC and HEIF."""

import io
from functools import partial
from typing import Any

import numpy as np
import pillow_heif

from denoise_core.support import quantize, white_of

from ..decoded import Decoded, Plane, apart
from ..scale import to_pixels
from . import WriteRequest


def read_planes(data: bytes) -> list[Plane]:
    file: Any = pillow_heif.open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    return [
        Plane(
            image.size[0],
            image.size[1],
            11 if image.info["bit_depth"] <= 8 else 22,
            partial(_decode, image),
            f"picture {index + 1}",
            index == file.primary_index,
        )
        for index, image in enumerate(file)
    ]


def _decode(image: Any) -> Decoded:
    info, values = image.info, np.asarray(image)
    decoded = Decoded(values, profile=info.get("icc_profile"))
    values, decoded.scale, _ = to_pixels(
        values.reshape(*values.shape[:2], -1), info["bit_depth"], decoded.notes
    )
    decoded.colours, decoded.alpha = apart(values)
    if image.premultiplied_alpha and decoded.alpha is not None:
        opacity = np.maximum(decoded.alpha[..., None], 1) / np.float32(white_of(values.dtype))
        decoded.colours = quantize(decoded.colours / opacity, values.dtype)
        decoded.notes.append("Premultiplied colours divided by their alpha.")
    if points := info.get("nclx_profile"):
        decoded.code_points = points["color_primaries"], points["transfer_characteristics"]
        decoded.metadata.is_lossless = points["matrix_coefficients"] == 0
    metadata = decoded.metadata
    if info.get("exif"):
        metadata.add_exif(info["exif"])
    if info.get("xmp"):
        metadata.add_xmp(info["xmp"])
    if info.get("depth_images") or info.get("aux"):
        decoded.lost.append("The file's depth and gain maps are left out.")
    decoded.is_upright = True  # libheif has turned the picture already
    return decoded


def write(saving: WriteRequest) -> bytes:
    values, file = saving.values(), io.BytesIO()
    mode = "L" if values.ndim == 2 else {2: "LA", 3: "RGB", 4: "RGBA"}[values.shape[2]]
    exif = saving.metadata.exif(saving.keep_location, with_resolution=True)
    options: dict[str, Any] = {"icc_profile": saving.profile}
    if saving.space and saving.space.code_points:
        primaries, curve = saving.space.code_points
        options = {"color_primaries": primaries, "transfer_characteristics": curve}
    pillow_heif.encode(
        mode + (";16" if values.dtype == np.uint16 else ""),
        values.shape[1::-1],
        values.tobytes(),
        file,
        quality=80,
        enc_params={"preset": "superfast"},
        exif=b"Exif\0\0" + exif if exif else None,
        xmp=saving.xmp or None,
        **options,
    )
    return file.getvalue()
