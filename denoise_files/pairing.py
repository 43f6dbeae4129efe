"""Telling from their names which files belong together: noisy and clean pictures, and results."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import product
from pathlib import PurePosixPath
from typing import NamedTuple

from denoise_core.support import few_of

from .names import safe_name

Words = tuple[str, ...]
Key = Callable[[str], object]

_CLEAN = frozenset(("clean", "gt", "groundtruth", "ground", "truth", "mean", "ref", "reference", "target"))
_NOISY = frozenset(("noisy", "noise", "real", "input"))
_ROLES = _CLEAN | _NOISY | {"original", "denoised", "result", "output"}
_LONGEST_ENDING = 4  # words
_WORD = re.compile(r"[^\s_\-.,/\\()\[\]=+]+")


def _stem(name: str) -> str:
    """Without its extension. macOS writes accents in another form than other systems do."""
    return re.sub(r"\.[^\W\d]\w{1,4}$", "", unicodedata.normalize("NFC", name))


def _words(text: str) -> Words:
    return tuple(_WORD.findall(text.casefold()))


def truths_among(names: Collection[str]) -> set[str]:
    """Those that say so, as `chair_gt.png` does. If none does, those that do not say that they are noisy."""
    words = {name: _parts(name) for name in names}
    noisy = {name for name in names if not _NOISY.isdisjoint(words[name])}
    clean = {name for name in names if not _CLEAN.isdisjoint(words[name])}
    return clean or (set(names) - noisy if noisy else set())


def _parts(name: str) -> Words:
    """Numbers are words of their own here, as in `noisy7` and `0801x2`, and lose their leading zeros."""
    parts = (part for word in _words(_stem(name)) for part in re.findall(r"\d+|\D+", word))
    return tuple(each.lstrip("0") or "0" for each in parts)


def _without_roles(name: str) -> Words:
    return tuple(each for each in _parts(name) if each not in _ROLES)


def has_named_folder(name: str) -> bool:
    """Whether its folders say more than that it is noisy or clean."""
    return _without_roles(name) != _without_folders(name)


def _without_folders(name: str) -> Words:
    return _without_roles(PurePosixPath(name).name)


def _without_ending(names: Sequence[str], length: int) -> Callable[[str], Words]:
    """It drops the last words of a name, if most of `names` end in them, such as `_iso3200`."""
    endings = Counter(_without_roles(each)[-length:] for each in names)

    def key(name: str) -> Words:
        words = _without_roles(name)
        count = endings[words[-length:]]
        is_shared = count > len(names) / 2 and (count > 1 or (words[-1:] and words[-1].isalpha()))
        return words[:-length] if 0 < length < len(words) and is_shared else words

    return key


def _beginning_among(partners: Sequence[str]) -> Callable[[str], Words | None]:
    """It gives the longest beginning of a name that is a partner's whole name."""
    whole = set(map(_without_roles, partners))

    def key(name: str) -> Words | None:
        words = _without_roles(name)
        return next((words[:end] for end in range(len(words), 0, -1) if words[:end] in whole), None)

    return key


class Pairing(NamedTuple):
    partners: dict[str, str]  # by the first list's names

    @property
    def notes(self) -> list[str]:
        """On the pairs whose names differ by more than words such as `noisy`. The user should check them."""
        guessed = few_of(
            f"{name} with {partner}"
            for name, partner in self.partners.items()
            if _without_roles(name) != _without_roles(partner)
        )
        return [f"These names differ, so check that they belong together: {guessed}."] * bool(guessed)


def pair_by_name(names: Sequence[str], partners: Sequence[str], shared: bool = False) -> Pairing:
    """Each name's one partner. Extensions, case, words such as `_noisy` and shared endings do not count.

    A name that fits two partners equally well gets neither. With `shared`, several names may have one
    partner, as `a_s15` and `a_s25` have `a`.
    """
    own_keys, other_keys = (
        [_without_ending(each, length) for length in range(_LONGEST_ENDING + 1)] for each in (names, partners)
    )
    rules: list[tuple[Key, Key]] = [(str, str), (_stem, _stem), *product(own_keys, other_keys)]
    rules.append((_without_folders, _without_folders))
    found: dict[str, str] = {}
    for own_key, other_key in rules:
        found |= _matches(names, partners, own_key, other_key, found, shared)
        if len(found) == len(names):
            break
    if shared:
        found = _matches(names, partners, _beginning_among(partners), _without_roles, {}, shared) | found
    return Pairing({name: found[name] for name in names if name in found})


def equal_names(names: Sequence[str], partners: Sequence[str]) -> dict[str, str]:
    """Only the pairs that need no guess."""
    return _matches(names, partners, _without_roles, _without_roles, {}, shared=True)


def _matches(
    names: Sequence[str],
    partners: Sequence[str],
    own_key: Key,
    other_key: Key,
    found: dict[str, str],
    shared: bool,
) -> dict[str, str]:
    """The pairs with equal keys, among the names and partners that are not `found` yet."""
    by_key, taken = defaultdict(list), set(found.values())
    for partner in partners:
        by_key[other_key(partner)].append(partner)
    fitting = {name: by_key[own_key(name)] for name in names if name not in found}
    single = {name: own[0] for name, own in fitting.items() if len(own) == 1 and own[0] not in taken}
    claims = Counter(single.values())
    return {name: partner for name, partner in single.items() if shared or claims[partner] == 1}


def other_words(name: str, partner: str) -> str:
    """What a result's name adds to that of its picture, as `a_DnCNN.png` adds DnCNN to `a_noisy.png`."""
    known = _ROLES | set(_words(_stem(partner)))
    return " ".join(each for each in _WORD.findall(_stem(name)) if each.casefold() not in known)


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
    return any(re.match(r"seed\d", each) for each in _words(_stem(name)))


def origin_finder(stems: Iterable[str]) -> Callable[[str], tuple[str, str] | None]:
    """For a result's name: the longest of the noisy pictures' `stems` that it holds, and its other words."""
    whole = {stem: unicodedata.normalize("NFC", stem) for stem in stems}
    short = {stem: _words(PurePosixPath(text).name) for stem, text in whole.items()}
    counts = Counter(short.values())
    by_words = {words: stem for stem, words in short.items() if counts[words] == 1}  # folders may be left out
    by_words |= {_words(text): stem for stem, text in whole.items()}
    lengths = sorted({len(each) for each in by_words}, reverse=True)

    def find(name: str) -> tuple[str, str] | None:
        written = _WORD.findall(re.sub(r"(seed\d+)", r"\1 ", _stem(name)))
        words = tuple(each.casefold() for each in written)
        for length in lengths:
            for start in range(len(words) - length + 1):
                if stem := by_words.get(words[start : start + length]):
                    return stem, " ".join([*written[:start], *written[start + length :]])
        return None

    return find
