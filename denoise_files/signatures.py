"""Recognising a format by its first bytes, and naming those that are not supported."""

import re

from .limits import ImageFileError

CAMERA_RAW = (
    "The file is camera raw, which is not supported. Develop it in a raw converter, such as "
    "darktable or RawTherapee, and export a 16-bit TIFF or PNG."
)
_RAW = rb"II\*\0....CR|IIR[OS]|MMOR|IIU\0|FUJIFILMCCD-RAW|....ftypcrx |II....HEAPCCDR|FOVb|\0MRM"
_READ = {
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "GIF": rb"GIF8",
    "BMP": rb"BM....\0\0\0\0|BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "WEBP": rb"RIFF....WEBP",
    "PPM": rb"P[1-6]\s",
    "AVIF": rb"....ftyp(?:avi[fs]|m[is]f1.{4,20}avif)",
    "HEIF": rb"....ftyp(?:he[iv][cxms]|m[is]f1)",
    "JPEG 2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "JPEG XL": rb"\0\0\0\x0cJXL |\xff\x0a",
    "NPY": rb"\x93NUMPY",
}
_FIJI = "Open it in Fiji or ImageJ, and save it as TIFF."
_EXPORT = "Export the picture as TIFF or PNG."
_NOT_READ = {
    "DICOM": (rb".{128}DICM|\x08\0[\0\x05\x08\x16]\0(?:UL|CS|UI|.\0\0\0)", _FIJI),
    "FITS": (rb"SIMPLE  =", _FIJI),
    "NIfTI": (rb".{344}n[+i]1\0|....n[+i]2\0", _FIJI),
    "Zeiss CZI": (rb"ZISRAWFILE", _FIJI),
    "Nikon ND2": (rb"\xda\xce\xbe\x0a", _FIJI),
    "Leica LIF": (rb"\x70\0\0\0....\x2a", _FIJI),
    "HDF5 or MATLAB data": (rb"\x89HDF|MATLAB ", _EXPORT),
    "Photoshop PSD": (rb"8BPS", _EXPORT),
    "GIMP XCF": (rb"gimp xcf", _EXPORT),
    "OpenEXR": (rb"v/1\x01", _EXPORT),
    "Radiance HDR": (rb"#\?(?:RADIANCE|RGBE)", _EXPORT),
    "PFM or PAM": (rb"P[fF7]\s", _EXPORT),
    "JPEG XR": (rb"II\xbc", _EXPORT),
    "QOI": (rb"qoif", _EXPORT),
    "DDS": (rb"DDS ", _EXPORT),
    "an icon": (rb"icns|\0\0\x01\0[^\0]\0", _EXPORT),
    "PCX": (rb"\x0a[\0\x02-\x05]\x01[\x01\x02\x04\x08]", _EXPORT),
    "TGA": (rb".[\0\x01][\x01-\x03\x09-\x0b]\0\0.{11}[\x08\x10\x18\x20]", _EXPORT),
    "SVG": (rb"(?:\xef\xbb\xbf)?\s*(?:<[?!].{0,500}?)?<svg", _EXPORT),
    "PDF or PostScript": (rb"%PDF|%!PS", _EXPORT),
    "a video": (rb"....ftyp|RIFF....AVI |\x1aE\xdf\xa3", "Export its frames as TIFF or PNG."),
    "an archive": (rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!", "Unpack it first."),
}


def is_picture(start: bytes) -> bool:
    """Whether a file that starts with these bytes is in a format that can be read."""
    try:
        return bool(format_in(start))
    except ImageFileError:
        return False


def format_in(data: bytes) -> str:
    def opens_with(signature: bytes) -> bool:
        return re.match(signature, data[:1024], re.DOTALL) is not None

    if opens_with(_RAW):
        raise ImageFileError(CAMERA_RAW)
    for name, signature in _READ.items():
        if opens_with(signature):
            return name
    for name, (signature, advice) in _NOT_READ.items():
        if opens_with(signature):
            raise ImageFileError(f"The file is {name}, which is not supported. {advice}")
    raise ImageFileError(
        "The file is not a picture in a known format: PNG, JPEG, TIFF, BMP, GIF, WebP, HEIC, AVIF, "
        "JPEG 2000, JPEG XL, PGM, PPM or NumPy's .npy."
    )
