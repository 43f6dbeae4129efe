"""Telling from their names which files belong together: noisy and clean pictures, and results."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from .names import safe_name

Words = tuple[str, ...]

_CLEAN = frozenset(("clean", "gt", "groundtruth", "ground", "truth", "mean", "ref", "reference", "target"))
_ROLES = _CLEAN | {"noisy", "noise", "real", "input", "original", "denoised", "result", "output"}
_WORD = re.compile(r"[^\s_\-.,/\\()\[\]=+]+")


def _stem(name: str) -> str:
    """Without its extension. macOS writes accents in another form than other systems do."""
    return re.sub(r"\.[^\W\d]\w{1,4}$", "", unicodedata.normalize("NFC", name))


def _words(text: str) -> Words:
    return tuple(_WORD.findall(text.casefold()))


def says_clean(name: str) -> bool:
    """Whether a file's own name calls it a clean picture, as `chair_gt.png` does."""
    return not _CLEAN.isdisjoint(_words(_stem(PurePosixPath(name).name)))


def _without_roles(name: str) -> Words:
    return tuple(each for each in _words(_stem(name)) if each not in _ROLES)


def _without_ending(names: Sequence[str], length: int) -> Callable[[str], Words]:
    """It drops the last words of a name, if most of `names` end in them, such as `_iso3200`."""
    endings = Counter(_without_roles(each)[-length:] for each in names)

    def key(name: str) -> Words:
        words = _without_roles(name)
        count = endings[words[-length:]]
        is_shared = count > len(names) / 2 and (count > 1 or (words[-1:] and words[-1].isalpha()))
        return words[:-length] if 0 < length < len(words) and is_shared else words

    return key


class Pairing(NamedTuple):
    partners: dict[str, str]  # by the first list's names
    alone: tuple[list[str], list[str]]  # of the first list, and of the second


def pair_by_name(names: Sequence[str], partners: Sequence[str]) -> Pairing:
    """Each name's one partner. Extensions, case, words such as `_noisy` and shared endings do not count.

    A name that fits two partners equally well gets neither.
    """
    rules: list[tuple[Callable[[str], object], Callable[[str], object]]] = [(str, str), (_stem, _stem)]
    rules += [
        (_without_ending(names, own), _without_ending(partners, other))
        for own in range(4)
        for other in range(4)
    ]
    found: dict[str, str] = {}
    for own_key, other_key in rules:
        by_key, taken = defaultdict(list), set(found.values())
        for partner in partners:
            by_key[other_key(partner)].append(partner)
        for name in names:
            fitting = by_key[own_key(name)]
            if name not in found and len(fitting) == 1 and fitting[0] not in taken:
                found[name] = fitting[0]
    taken = set(found.values())
    alone = [each for each in names if each not in found], [each for each in partners if each not in taken]
    return Pairing({name: found[name] for name in names if name in found}, alone)


def picture_stems(names: Sequence[str]) -> dict[str, str]:
    """For each picture, a safe path without an extension whose words are those of no other."""
    counts = Counter(_words(_stem(name)) for name in names)
    stems, taken = {}, set()
    for name in names:
        parts = (_stem(name) if counts[_words(_stem(name))] == 1 else name).split("/")
        stem = "/".join(map(safe_name, parts))
        while _words(stem) in taken:
            stem += "_x"
        taken.add(_words(stem))
        stems[name] = stem
    return stems


def names_a_draw(name: str) -> bool:
    """Whether a file's name says from which generated noisy picture it comes."""
    return any(re.fullmatch(r"seed\d+", each) for each in _words(_stem(name)))


def origin_finder(stems: Iterable[str]) -> Callable[[str], tuple[str, str] | None]:
    """For a result's name: the longest of the noisy pictures' `stems` that it holds, and its other words."""
    by_words = {_words(unicodedata.normalize("NFC", stem)): stem for stem in stems}
    lengths = sorted({len(each) for each in by_words}, reverse=True)

    def find(name: str) -> tuple[str, str] | None:
        written = _WORD.findall(_stem(name))
        words = tuple(each.casefold() for each in written)
        for length in lengths:
            for start in range(len(words) - length + 1):
                if stem := by_words.get(words[start : start + length]):
                    return stem, " ".join([*written[:start], *written[start + length :]])
        return None

    return find
