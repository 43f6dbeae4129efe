"""XMP, the XML in which a file states its rights, keywords and much else."""

import re
from collections.abc import Collection, Iterator
from typing import Any
from xml.dom import minidom

from .safe_xml import parse_xml

LOCATION, EMBEDDED, STALE, GEOMETRY, HISTORY = "location", "embedded", "stale", "geometry", "history"

# Each pattern is searched for in a property's namespace and name, joined by a space.
_KINDS = {
    LOCATION: r"(?i) (\S*(gps|latitude|longt?itude|altitude|location|locality)\S*"
    r"|lat|lon|lng|city|state|provincestate|country\w*|worldregion|coverage)$",
    # Other pictures, and pointers to what follows the picture in its file.
    EMBEDDED: r"(?i)thumbnail|/g/img/|gain-?map|google\.com/photos/[\d.]+/(container|depthmap|image|audio)"
    r"| (MotionPhoto\w*|MicroVideo\w*|HasExtendedXMP)$",
    # What describes the old file, and need not be true of the new one.
    STALE: r" (Orientation|ColorSpace|ICCProfile|ColorMode|format|Pixel[XY]Dimension|Image(Width|Length))$",
    GEOMETRY: r"/panorama/ | (Regions|RegionInfo)$",  # positions in the whole picture
    HISTORY: r" (History|DocumentAncestors|Pantry|Ingredients)$",
}
_LONGEST, _MOST_NODES = 4 * 2**20, 30_000
_ENCODED_FILE = re.compile(r"\s*(/9j/|iVBORw0KGg|[A-Za-z0-9+/\n]{2000})")  # a JPEG, a PNG or other Base64


def is_too_long(packet: bytes) -> bool:
    return len(packet) > _LONGEST or packet.count(b"<") + packet.count(b"=") > _MOST_NODES


def kinds_in(packet: bytes) -> set[str]:
    """Which of the kinds above the packet holds. Raises ValueError if it is damaged."""
    return {kind for kind, _ in _properties(_parsed(packet))}


def without(packet: bytes, kinds: Collection[str]) -> bytes:
    document = _parsed(packet)
    found = [node for kind, node in _properties(document) if kind in kinds]
    for node in dict.fromkeys(found):
        if isinstance(node, minidom.Attr) and node.ownerElement:
            node.ownerElement.removeAttributeNode(node)
        elif node.parentNode:
            node.parentNode.removeChild(node)
    return "".join(node.toxml() for node in document.childNodes).encode()


def _parsed(packet: bytes) -> minidom.Document:
    document = parse_xml(packet.strip(b"\0 \t\r\n").decode("utf-8-sig"))
    try:
        document.toxml()  # a packet that is nested too deeply fails now, and not when it is saved
    except RecursionError as error:
        raise ValueError("The XMP is damaged.") from error
    return document


def _properties(document: minidom.Document) -> Iterator[tuple[str, Any]]:
    for element in document.getElementsByTagName("*"):
        text = "".join(child.data for child in element.childNodes if isinstance(child, minidom.Text))
        attributes: list[Any] = list(element.attributes.values())
        values = [(element, text), *((each, each.value) for each in attributes if each.prefix != "xmlns")]
        for node, value in values:
            name = f"{node.namespaceURI} {node.localName}"
            yield from ((kind, node) for kind, pattern in _KINDS.items() if re.search(pattern, name))
            if _ENCODED_FILE.match(value):
                yield EMBEDDED, node
