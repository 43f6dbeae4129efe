"""Making an OME-TIFF's XML true of the one file that holds it.

The XML can name a file for each plane. Bio-Formats reads the planes from that file if it lies in the same
folder, so a cleaned copy would open as its noisy original.
"""

import math
from typing import NamedTuple
from xml.dom import minidom

import numpy as np

from ..limits import MAX_CHUNKS, check_count
from ..safe_xml import parse_xml

Place = dict[str, int]  # a plane's index along Z, C and T
_SPACINGS = {"Z": "PhysicalSizeZ", "T": "TimeIncrement"}


class Standalone(NamedTuple):
    xml: str  # empty if no true description can be made
    is_part: bool = False  # of a set of files


def standalone(xml: str, pages: int, name: str | None) -> Standalone:
    """The description without references to any file. `name` is the file's own name, if it is known."""
    if "FileName" not in xml and "UUID>" not in xml and "BinaryOnly" not in xml:
        return Standalone(xml)
    try:
        check_count(xml.count("<") + xml.count("="), MAX_CHUNKS, "XML nodes")
        return _mended(parse_xml(xml), pages, name)
    except (ValueError, IndexError, KeyError, RecursionError):
        return Standalone("")


def _all(parent: minidom.Element | minidom.Document, name: str) -> list[minidom.Element]:
    return list(parent.getElementsByTagNameNS("*", name))


def _remove(elements: list[minidom.Element]) -> None:
    for element in elements:
        if element.parentNode:
            element.parentNode.removeChild(element)


def _number(element: minidom.Element, name: str, default: int = 0) -> int:
    return int(element.getAttribute(name) or default)


def _mended(document: minidom.Document, pages: int, name: str | None) -> Standalone:
    root = _all(document, "OME")[0]
    if _all(root, "BinaryOnly"):  # the description is in another file
        return Standalone("", is_part=True)
    foreign, gone = _foreign_planes(root, name), set()
    for image in _all(root, "Image"):
        if removed := [each for each in _all(image, "TiffData") if each in foreign]:
            _remove(removed)
            if _all(image, "TiffData"):
                _shrink(_all(image, "Pixels")[0], pages)
            else:
                gone.add(image.getAttribute("ID"))
                _remove([image])
    _remove([each for each in _all(root, "ImageRef") if each.getAttribute("ID") in gone])
    if not _all(root, "TiffData"):
        return Standalone("", bool(foreign))
    _remove(_all(root, "UUID"))
    if root.hasAttribute("UUID"):  # it identifies the source
        root.removeAttribute("UUID")
    return Standalone(document.toxml("UTF-8").decode(), bool(foreign))


def _foreign_planes(root: minidom.Element, name: str | None) -> set[minidom.Element]:
    """The `TiffData` elements whose planes lie in other files."""
    files = {}
    for planes in _all(root, "TiffData"):
        for each in _all(planes, "UUID"):
            text = "".join(child.data for child in each.childNodes if isinstance(child, minidom.Text))
            files[planes] = text.strip(), each.getAttribute("FileName")
    own = {file for file in files.values() if file[0] and file[0] == root.getAttribute("UUID")}
    named = set(files.values())
    own = own or {file for file in named if file[1] == name or len(named) == 1}
    return {planes for planes, file in files.items() if file not in own}


def _shrink(pixels: minidom.Element, pages: int) -> None:
    """Leave only the slices, channels and time points that this file holds, and number them from 0."""
    channels = _all(pixels, "Channel")
    samples = _number(channels[0], "SamplesPerPixel", 1) if channels else 1
    places = _places(pixels, pages, samples)
    kept = {axis: sorted({place[axis] for place in places}) for axis in "ZCT"}
    if math.prod(map(len, kept.values())) != len(places):
        raise ValueError("The planes do not fill a grid.")
    _remove([each for index, each in enumerate(channels) if index not in kept["C"]])
    for axis, indices in kept.items():
        pixels.setAttribute(f"Size{axis}", str(len(indices) * (samples if axis == "C" else 1)))
        if indices[-1] - indices[0] >= len(indices) and pixels.hasAttribute(_SPACINGS.get(axis, "")):
            pixels.removeAttribute(_SPACINGS[axis])
        for name, attribute in (("TiffData", f"First{axis}"), ("Plane", f"The{axis}")):
            _remove([each for each in _all(pixels, name) if _number(each, attribute) not in indices])
            for each in _all(pixels, name):
                each.setAttribute(attribute, str(indices.index(_number(each, attribute))))


def _places(pixels: minidom.Element, pages: int, samples: int) -> list[Place]:
    axes = pixels.getAttribute("DimensionOrder")[:1:-1]  # slowest first
    shape = [_number(pixels, f"Size{axis}") // (samples if axis == "C" else 1) for axis in axes]
    places: list[Place] = []
    for each in _all(pixels, "TiffData"):
        first = np.ravel_multi_index([_number(each, f"First{axis}") for axis in axes], shape)
        count = min(_number(each, "PlaneCount", 1 if each.hasAttribute("IFD") else pages), pages)
        check_count(len(places) + count, pages, "planes in its description")
        for index in range(first, first + count):
            places.append(dict(zip(axes, map(int, np.unravel_index(index, shape)), strict=True)))
    return places
