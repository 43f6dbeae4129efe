"""The files of a sweep: its datasets, and results from elsewhere."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import denoise_core as dc
import denoise_files
from denoise_core import Array, support
from denoise_files import pairing

from .batch import tell, tell_notes
from .inputs import Input, expanded, inputs_of


class Entry(NamedTuple):
    """A picture of a sweep, before it is read."""

    file: Path
    name: str
    dataset: str
    clean: Path | None = None  # if `file` is the noisy picture of a pair

    def read(self, in_grey: bool) -> tuple[support.Subject, dc.Picture]:
        """The picture sets the scale for results."""
        picture = _read(self.file)
        if self.clean is None:
            pixels = dc.to_gray(picture.pixels) if in_grey else picture.pixels
            return support.Subject(self.name, pixels, dataset=self.dataset), picture
        try:
            truth = _read(self.clean)
            denoise_files.require_size(truth, picture.pixels.shape, "the noisy picture")
        except ValueError as error:
            raise ValueError(f"Its clean picture {self.clean.name} cannot be used. {error}") from None
        noisy, clean, picture = denoise_files.scaled_pair(picture, truth, in_grey)
        return support.Subject(self.name, clean, noisy, self.dataset), picture


def _read(file: Path) -> dc.Picture:
    tell_notes(file, [picture := dc.read_image(file)])
    return picture


def _named(text: str | Path) -> tuple[str, Path]:
    """`NAME=PATH` gives the name. A path alone gives none, even if it has an equals sign."""
    name, sign, path = str(text).partition("=")
    if not (name and sign and path) or os.path.lexists(text) or os.path.dirname(name):
        return "", Path(text)
    return denoise_files.as_text(name), Path(os.path.expanduser(path))


def entries_of(given: Sequence[Path], recursive: bool, outputs: Sequence[Path]) -> list[Entry]:
    """Each folder is a dataset. A single file belongs to the folder that it lies in."""
    sources = [(name, each) for name, path in map(_named, given) for each in expanded([path])]
    names = {
        each.resolve() if each.is_dir() else each.parent.resolve() / each.name: name for name, each in sources
    }
    folders = {place: place if place.is_dir() else place.parent for place in names}
    unnamed = list(dict.fromkeys(folder for place, folder in folders.items() if not names[place]))
    counts = Counter(each.name for each in unnamed)
    titles = [f"{each.parent.name}/" * (counts[each.name] > 1) + each.name for each in unnamed]
    titles = [denoise_files.as_text(each) or support.UNNAMED_DATASET for each in titles]
    title_of = dict(zip(unnamed, support.distinct(titles), strict=True))

    def dataset_of(file: Path) -> str:
        whole = file.parent.resolve() / file.name
        place = next(
            each for each in (whole, *whole.parents, *(at.resolve() for at in file.parents)) if each in names
        )
        return names[place] or title_of[folders[place]]

    ours = {each.resolve() for each in outputs}
    inputs = inputs_of([path for _, path in sources], recursive, outputs[-1])
    return [
        Entry(each.file, each.name, dataset_of(each.file))
        for each in inputs
        if each.file.resolve() not in ours
    ]


def noisy_stems(entries: Sequence[Entry], draws: Sequence[support.Draw]) -> dict[tuple[str, str], str]:
    """By a picture's name and a draw's tag: the path of its noisy picture, without an extension."""
    stems = pairing.picture_stems([each.name for each in entries])
    return {(name, draw.tag): f"{stem}_{draw.tag}" for name, stem in stems.items() for draw in draws}


class Results:
    """A folder of another program's results, each named after its noisy picture."""

    def __init__(self, text: str, entries: Sequence[Entry], draws: Sequence[support.Draw]) -> None:
        name, folder = _named(text)
        self.label = name or denoise_files.as_text(folder.resolve().name)
        inputs = inputs_of(expanded([folder]), True, Path(os.devnull))
        self._stems = noisy_stems(entries, draws)
        self._files = self._of_draws(inputs) if draws[0].tag else self._of_pairs(inputs, entries)
        if not self._files:
            example = f"{next(iter(self._stems.values()))}.png" if draws[0].tag else entries[0].name
            raise ValueError(
                f"No file in {folder} is named after a noisy picture of this sweep, such as {example}."
                + " --save-noisy writes those pictures, and a result must keep its name." * bool(draws[0].tag)
            )
        used = {file for files in self._files.values() for file in files}
        for each in inputs:
            if each.file not in used:
                tell(f"{each.file}: Left out of {self.label}: it is named after no noisy picture in use.")

    def _of_draws(self, inputs: list[Input]) -> dict[str, list[Path]]:
        find, files = pairing.origin_finder(self._stems.values()), defaultdict(list)
        for each in inputs:
            if found := find(each.name):
                files[found[0]].append(each.file)
        return files

    def _of_pairs(self, inputs: list[Input], entries: Sequence[Entry]) -> dict[str, list[Path]]:
        files = {each.name: each.file for each in inputs}
        found = pairing.pair_by_name([each.name for each in entries], list(files))
        for note in found.notes:
            tell(note)
        return {self._stems[name, ""]: [files[partner]] for name, partner in found.partners.items()}

    def fetcher(self, source: dc.Picture) -> Callable[[support.Case], Array]:
        def fetch(case: support.Case) -> Array:
            stem = self._stems[case.subject.name, case.draw.tag]
            if len(files := self._files.get(stem, [])) != 1:
                raise ValueError(
                    f"{self.label} has {len(files) or 'no'} results for {stem.removesuffix('_')}."
                )
            scale = None if case.draw.tag else source  # saved noisy pictures have no other scale
            try:
                return denoise_files.as_result(dc.read_image(files[0]), case.noisy, scale)
            except ValueError as error:
                raise ValueError(f"{self.label}'s {files[0].name} cannot be used. {error}") from None

        return fetch
