"""The sample pictures: those that scikit-image installs and that are free to use."""

from functools import cache

from ._base.parameters import unknown
from ._base.pixels import Array

SAMPLES = {
    "camera": "Lav Varshney, CC0",
    "astronaut": "NASA, public domain",
    "chelsea": "Stefan van der Walt, CC0",
    "coffee": "Rachel Michetti, CC0",
    "rocket": "SpaceX, public domain",
    "coins": "Brooklyn Museum, no known copyright restrictions",
    "text": "Wikipedia, public domain",
    "brick": "CC0Textures, CC0",
    "grass": "linolafett on DeviantArt, CC0",
    "gravel": "CC0Textures, CC0",
    "cell": "Paul Müller and others, CC0",
}


def sample(name: str) -> Array:
    """A sample picture.

    Parameters
    ----------
    name : str
        One of `SAMPLES`, which maps each name to its credit.

    Returns
    -------
    array of uint8

    Examples
    --------
    >>> dc.sample("camera").shape, dc.sample("chelsea").shape
    ((512, 512), (300, 451, 3))
    """
    if name not in SAMPLES:
        raise unknown("sample", name, SAMPLES)
    return _load(name).copy()


@cache
def _load(name: str) -> Array:
    from skimage import data  # slow to import

    return getattr(data, name)()
