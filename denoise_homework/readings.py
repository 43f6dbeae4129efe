"""Checking files, whose values can be read in more than one way."""

from collections.abc import Callable, Iterator

from denoise_files import Picture

from .check import Check


def closest(noisy: Picture, theirs: Picture, check: Callable[[Picture, Picture], Check]) -> Check:
    """The check of the reading that fits best.

    Most programs filter a file's stored values, and ignore its colour profile. Others convert to sRGB first.
    """
    checks = []
    for pair in _readings(noisy, theirs):
        layers = [check(*each) for each in zip(pair[0].layers, pair[1].layers, strict=True)]
        checks.append(next((each for each in layers if not each.matches), layers[0]))
        if checks[-1].matches:
            break
    return max(checks, key=lambda each: (each.matches, bool(each.mistakes), -int(each.differs.sum())))


def _readings(noisy: Picture, theirs: Picture) -> Iterator[tuple[Picture, Picture]]:
    has_own_colours = any(each.origin.space and each.origin.space.name for each in (noisy, theirs))
    if has_own_colours and len(noisy.layers) == len(theirs.layers):
        yield noisy, theirs
    yield noisy.in_srgb(), theirs.in_srgb()
