"""Finding the clean partner of each noisy picture of a sweep."""

from collections.abc import Sequence
from itertools import chain, cycle, takewhile
from pathlib import Path

import denoise_files
from denoise_files import pairing

from .batch import tell
from .datasets import Entry, entries_of


def with_partners(
    noisy: Sequence[Path], clean: Sequence[Path], recursive: bool, outputs: Sequence[Path]
) -> list[Entry]:
    """The noisy pictures that have a clean one. The others are named."""
    entries = entries_of(noisy, recursive, outputs)
    is_by_folder = len({each.dataset for each in entries}) == len(clean) and all(map(Path.is_dir, clean))
    groups = [
        [each.file for each in entries_of(paths, recursive, outputs)]
        for paths in ([[each] for each in clean] if is_by_folder else [clean])
    ]
    names = _names([*(each.file for each in entries), *chain(*groups)])
    # One folder may hold both kinds. Their names then tell them apart.
    both = {names[each.file] for each in entries} & {names[each] for each in chain(*groups)}
    truths = pairing.truths_among(both)
    entries = [each for each in entries if names[each.file] not in truths]
    groups = [[each for each in files if names[each] not in both - truths] for files in groups]
    partners = _partners(entries, groups, names)
    for each in entries:
        if each.file not in partners:
            tell(f"{each.file}: Left out: it matches no single clean picture.")
    for file in sorted(set(chain(*groups)) - set(partners.values())):
        tell(f"{file}: Left out: this clean picture matches no noisy one.")
    if not partners:
        raise ValueError("No noisy picture has a clean one of the same name.")
    return [each._replace(clean=partners[each.file]) for each in entries if each.file in partners]


def _names(files: Sequence[Path]) -> dict[Path, str]:
    """Their paths from the folder that holds them all."""
    parts = {each: (*each.parent.resolve().parts, each.name) for each in files}
    levels = zip(*(each[:-1] for each in parts.values()), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    return {file: denoise_files.as_text("/".join(each[shared:])) for file, each in parts.items()}


def _partners(entries: list[Entry], groups: list[list[Path]], names: dict[Path, str]) -> dict[Path, Path]:
    """First by whole paths, as noisy/a/1.png has gt/a/1.png. Then by the names within each dataset.

    There is one group of clean files for all datasets, or one for each in their order.
    """
    clean = {names[each]: each for each in chain(*groups)}
    exact = pairing.equal_names([names[each.file] for each in entries], list(clean))
    partners = {each.file: clean[exact[names[each.file]]] for each in entries if names[each.file] in exact}
    # A picture in a folder that is named after its scene is the truth of no other scene.
    reserved = {each for each in partners.values() if pairing.has_named_folder(names[each])}
    for dataset, files in zip(dict.fromkeys(each.dataset for each in entries), cycle(groups)):
        noisy = [each.file for each in entries if each.dataset == dataset]
        if all(each in partners for each in noisy):
            continue
        own, theirs = ({name: file for file, name in _names(each).items()} for each in (noisy, files))
        found = pairing.pair_by_name(list(own), list(theirs), shared=True).partners
        new = {
            name: partner
            for name, partner in found.items()
            if own[name] not in partners and theirs[partner] not in reserved
        }
        partners |= {own[name]: theirs[partner] for name, partner in new.items()}
        for name, partner in list(new.items())[:1]:
            tell(f"The first pair of {dataset} is {own[name]} with {theirs[partner]}.")
        for note in pairing.Pairing(new).notes:
            tell(note)
    return partners
