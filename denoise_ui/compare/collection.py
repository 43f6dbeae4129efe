"""The pictures of a comparison: the main one, samples and uploads, each counted once."""

from collections.abc import Container, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from itertools import chain, count
from pathlib import PurePosixPath

import denoise_core as dc
import denoise_files
from denoise_core.support import UNNAMED_DATASET, Case, Subject, few_of
from denoise_files import pairing

from ..experiment.scene import Scene, Source
from ..server import cache

MAIN = "main"  # the key of the picture that every page shows
MIDDLE = 512  # the side of what is kept of a further picture that is large


@dataclass(frozen=True, eq=False)
class Member:
    """A picture in the list, with only the part of it that is scored."""

    key: str  # MAIN, a sample's name, or an upload's id
    name: str
    is_sample: bool
    picture: dc.Picture
    region: tuple[slice, slice] | None
    shape: tuple[int, ...]  # of the whole picture
    digest: str  # of the whole picture
    dataset: str = ""
    is_noisy: bool = False


def member_of(source: Source) -> Member:
    picture, region = source.picture, None
    if source.is_large:
        starts = [max(length - MIDDLE, 0) // 2 for length in source.size]
        rows, cols = (slice(at, min(at + MIDDLE, end)) for at, end in zip(starts, source.size, strict=True))
        # Copied, since a view would keep all of the picture in memory.
        picture, region = (
            deepcopy(picture.with_pixels(picture.pixels[rows, cols], (rows, cols))),
            (rows, cols),
        )
    key, digest = source.upload or source.name, cache.digest(source.picture.pixels)
    return Member(key, source.name, source.is_sample, picture, region, source.size, digest)


def free_name(name: str, taken: Container[str]) -> str:
    suffix = PurePosixPath(name).suffix
    numbered = (f"{name.removesuffix(suffix)} ({number}){suffix}" for number in count(2))
    return next(each for each in chain([name], numbered) if each not in taken)


def _named(members: Sequence[Member]) -> dict[str, Member]:
    """By paths that tell them apart: Set12/01.png, clean/01.png, or for a second one 01 (2).png.

    A folder is better than a number, because the paper protocol's noise depends on the file's own name.
    """
    named: dict[str, Member] = {}
    for each in members:
        namesakes = [other for other in members if other.name == each.name]
        needs_dataset = any(other.dataset != each.dataset for other in namesakes)
        needs_role = not each.is_noisy and any(other.is_noisy for other in namesakes)
        path = "/".join(filter(None, (each.dataset * needs_dataset, "clean" * needs_role, each.name)))
        named[free_name(path, named)] = each
    return named


class Collection:
    """With added noise, each clean picture is a subject. Otherwise each noisy one is, with its partner."""

    def __init__(self, scene: Scene, others: Sequence[Member] = ()) -> None:
        source, self._scene = scene.source, scene
        self.main = Member(
            MAIN,
            source.name,
            source.is_sample,
            scene.as_picture(scene.given),
            scene.region if source.is_large else None,
            source.size,
            cache.digest(source.picture.pixels) if others else "",
            is_noisy=not scene.adds_noise,
        )
        self.notes: list[str] = []  # on what is left out
        self._partners: dict[Member, Member] = {}
        self._scaled: dict[Member, dc.Picture] = {}  # each noisy picture on the scale of its pair
        others = [each for each in others if not (each.is_noisy if scene.adds_noise else each.is_sample)]
        self.listed = _named([self.main, *others])
        usable = [each for each in others if scene.adds_noise] or list(self._paired(others))
        if scene.clean is not None and (scene.experiment["compare.main"] or not usable):
            usable.insert(0, self.main)
        self.members: dict[Subject, Member] = {}
        firsts: dict[str, str] = {}
        for name, each in self.listed.items():
            if each in usable and (first := firsts.setdefault(each.digest, name)) != name:
                self.notes.append(f"{name} has the same pixels as {first}, so they count once.")
            elif each in usable:
                self.members[self._subject(name, each)] = each
        self.subjects = list(self.members)
        self.has_main = self.main in self.members.values()
        self.first = self.subjects[0] if self.subjects else self._subject(source.name, self.main)

    def _paired(self, members: Sequence[Member]) -> Iterator[Member]:
        """The noisy pictures that have a partner. A dataset never takes the clean pictures of another."""
        noisy, clean = ([each for each in members if each.is_noisy is wanted] for wanted in (True, False))
        for dataset in dict.fromkeys(each.dataset for each in noisy):
            own = _named([each for each in noisy if each.dataset == dataset])
            is_own = any(each.dataset == dataset for each in clean)
            theirs = _named([each for each in clean if each.dataset == dataset * is_own])
            found = pairing.pair_by_name(list(own), list(theirs), shared=True)
            self.notes += found.notes
            for name, partner in found.partners.items():
                self._partners[own[name]] = theirs[partner]
                if own[name].shape == theirs[partner].shape:
                    yield own[name]
                else:
                    self.notes.append(f"{name} is left out: its clean picture {partner} has another size.")
        paired = {*self._partners, *self._partners.values()}
        for own_kind, other_kind in ((noisy, "clean"), (clean if noisy else [], "noisy")):
            if alone := few_of((self.name_of(each) for each in own_kind if each not in paired), 24):
                self.notes.append(f"Left out, since no single {other_kind} picture matches: {alone}.")

    def name_of(self, member: Member) -> str:
        return next(name for name, each in self.listed.items() if each is member)

    def partner_of(self, member: Member) -> Member | None:
        return self._partners.get(member)

    def _subject(self, name: str, member: Member) -> Subject:
        scene, dataset = self._scene, member.dataset or UNNAMED_DATASET
        in_grey = not scene.experiment["colour"]
        if member is self.main:
            clean = scene.given if scene.clean is None else scene.clean
            return Subject(name, clean, None if scene.adds_noise else scene.noisy, dataset)
        if partner := self.partner_of(member):
            noisy, clean, self._scaled[member] = denoise_files.scaled_pair(
                member.picture, partner.picture, in_grey
            )
            return Subject(name, clean, noisy, dataset)
        pixels = member.picture.pixels
        return Subject(name, dc.to_gray(pixels) if in_grey and pixels.ndim == 3 else pixels, None, dataset)

    @property
    def remarks(self) -> list[str]:
        """For captions: sentences on pictures that are stretched, scored in part, or left out."""
        members = {subject.name: member for subject, member in self.members.items()}
        remarks = denoise_files.stretch_notes(
            name for name, each in members.items() if each.picture.is_stretched
        )
        if self.has_main and self.main.region:
            remarks.append(f"Of {self.main.name}, {self._scene.coverage} is scored.")
        if middles := few_of(name for name, each in members.items() if each.region and each is not self.main):
            remarks.append(f"Only the middle {MIDDLE}×{MIDDLE} pixels of {middles} are scored.")
        return remarks + self.notes

    def as_result(self, result: Source, case: Case) -> dc.Array:
        """Another tool's result, on the scale of the case's noisy picture."""
        member = self.member(case.subject)
        # The noisy files that we name after their draw have no other scale.
        own = None if pairing.names_a_draw(result.name) else member.picture
        return denoise_files.as_result(result.picture, case.noisy, self._scaled.get(member, own))

    def member(self, subject: Subject) -> Member:
        return self.members.get(subject, self.main)

    def stems(self) -> dict[Subject, str]:
        """For the files of noisy pictures. They say if only a part, or a grey copy, was used."""
        subjects = list(dict.fromkeys([self.first, *self.subjects]))
        stems = pairing.picture_stems([each.name.replace("/", "_") for each in subjects])
        found = {}
        for subject in subjects:
            member, stem = self.member(subject), stems[subject.name.replace("/", "_")]
            if member.region:
                (height, width), (rows, cols) = subject.clean.shape[:2], member.region
                stem += f"_region{width}x{height}at{rows.start}x{cols.start}"
            found[subject] = stem + "_grey" * (not self._scene.experiment["colour"])
        return found
