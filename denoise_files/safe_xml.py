"""Parsing a file's XML, whose cost must follow from its length."""

from xml.dom import minidom
from xml.parsers import expat

_LONGEST_NAME = 150


def parse_xml(text: str) -> minidom.Document:
    """Raises ValueError if it is damaged, or made to be costly."""
    if "<!DOCTYPE" in text:  # its entities could expand to gigabytes
        raise ValueError("The XML has a document type.")
    first_pass = expat.ParserCreate()
    first_pass.StartElementHandler = _check_names
    try:
        first_pass.Parse(text, True)
        return minidom.parseString(text)
    except (expat.ExpatError, RecursionError) as error:
        raise ValueError("The XML is damaged.") from error


def _check_names(element: str, attributes: dict[str, str]) -> None:
    """A namespace is copied into the name of everything that uses it."""
    namespaces = (value for name, value in attributes.items() if name.startswith("xmlns"))
    if max(map(len, (element, *attributes, *namespaces))) > _LONGEST_NAME:
        raise ValueError("A name in the XML is too long.")
