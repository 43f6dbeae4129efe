"""The pictures that an experiment starts from."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

import numpy as np

import denoise_core as dc
from denoise_core import Array, Params, support
from denoise_core.support import describe, white_of
from denoise_files import like, needs_rescaling, stem_of

from ..server import cache
from . import compute, narrow_range
from .settings import Experiment

_WHOLE_UP_TO = 800 * 800  # pixels; a larger picture is worked on a region at a time
_THUMBNAIL = 280


@dataclass(frozen=True, eq=False)
class Source:
    """A sample or an upload, with what is worked out once for it."""

    name: str
    stored: dc.Picture  # in its file's own colour space
    is_sample: bool = False
    upload: str = ""  # the id under which the browser's tab keeps its file
    token: UUID = field(default_factory=uuid4)  # stands for the pixels, which may be slow to hash
    _pairs: "dict[UUID, tuple[Source, Source]]" = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def picture(self) -> dc.Picture:
        """In sRGB, as it is shown."""
        picture = self.stored.in_srgb()
        cache.freeze(picture.pixels)
        return picture

    def as_reference_for(self, noisy: "Source") -> "tuple[Source, Source]":
        """`noisy` and this picture, on one scale."""
        if not needs_rescaling(self.stored, noisy.stored):
            return noisy, self
        if (pair := self._pairs.get(noisy.token)) is None:
            first, second = dc.on_one_scale(noisy.picture, self.picture)
            rescaled = noisy if first is noisy.picture else Source(noisy.name, first, upload=noisy.upload)
            pair = rescaled, Source(self.name, second)
            self._pairs.clear()
            self._pairs[noisy.token] = pair
        return pair

    @property
    def size(self) -> tuple[int, int]:
        return self.stored.pixels.shape[0], self.stored.pixels.shape[1]

    @property
    def is_large(self) -> bool:
        return self.size[0] * self.size[1] > _WHOLE_UP_TO

    @property
    def stem(self) -> str:
        return stem_of(self.name)

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize() if self.is_sample else self.name

    @property
    def in_words(self) -> str:
        return f"the {self.title} picture" if self.is_sample else f"the picture {self.name}"

    @cached_property
    def narrow_range(self) -> tuple[float, float] | None:
        used = support.narrow_range(self.picture.pixels)
        return used and (used.darkest, used.brightest)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """Default settings that suit this picture, where the usual ones would be too strong."""
        return (
            {} if self.narrow_range is None else narrow_range.defaults_for(self.thumbnail, *self.narrow_range)
        )

    @cached_property
    def thumbnail(self) -> Array:
        step = -(-max(self.size) // _THUMBNAIL)
        return self.picture.pixels[::step, ::step].copy()


def exact_noise(noise: str, params: Params, seeds: Sequence[int]) -> tuple[str, str]:
    name = support.noise_in_words(dc.NOISES[noise], params).partition(", ")[0]
    return name, f"{describe(params)}; seed{'s' * (len(seeds) > 1)} {', '.join(map(str, seeds))}"


class Scene:
    """The clean and the noisy picture of the region in view. `clean` is None if nobody has it."""

    opens_explained = False  # a pixel's arithmetic is shown before the user has asked for it

    def __init__(
        self,
        experiment: Experiment,
        source: Source,
        reference: Source | None = None,
        region: tuple[slice, slice] | None = None,
    ) -> None:
        """By default, the `region` is the one that the experiment names."""
        self.experiment, self.source = experiment.copy(), source
        self.experiment.defaults = source.defaults
        self.adds_noise = not experiment["already_noisy"]
        self.reference = None if self.adds_noise else reference
        self.is_rescaled = False  # whether the reference was brought to the picture's scale
        if self.reference:
            self.source, self.reference = self.reference.as_reference_for(source)
            self.is_rescaled, source = self.reference is not reference, self.source
        self.noise = dc.NOISES[experiment["noise"]]
        self.noise_params: Params = self.experiment.noise_params()
        self.seed: int = experiment["seed"]
        self.region = region or self._region()
        self.given, self.clean = self.inputs(self.region)
        self.noisy = (
            compute.add_noise(self.given, self.noise.name, self.seed, **self.noise_params)
            if self.adds_noise
            else self.given
        )
        opacity = source.picture.opacity
        self.alpha = None if opacity is None else opacity[self.region]
        self.stretch = source.narrow_range if experiment["stretch"] else None
        self.is_swamped = False
        if source.narrow_range and self.adds_noise:
            wider = narrow_range.widened(self.given, self.noisy, *source.narrow_range)
            self.is_swamped = wider is not None and not self.has_impulses
            self.stretch = wider if self.stretch and self.is_swamped else self.stretch

    def showing(self, source: Source, clean: Array, noisy: Array) -> "Scene":
        """The same settings with other pictures, which were made from `source` and may be of another type."""
        scene, factor = copy(self), white_of(noisy.dtype) / white_of(source.picture.pixels.dtype)
        scene.given, scene.clean, scene.noisy = clean if self.adds_noise else noisy, clean, noisy
        if source is not self.source:
            scene.source, scene.reference, scene.alpha = source, None, source.picture.opacity
            scene.region = slice(0, source.size[0]), slice(0, source.size[1])
            scene.stretch = source.narrow_range if self.experiment["stretch"] else None
        scene.stretch = scene.stretch and (scene.stretch[0] * factor, scene.stretch[1] * factor)
        return scene

    def showing_part(self, crop: tuple[slice, slice]) -> "Scene":
        """For drawing panes that hold only a part of its pictures."""
        scene = copy(self)
        scene.noisy, scene.clean = self.noisy[crop], None if self.clean is None else self.clean[crop]
        return scene

    def _region(self) -> tuple[slice, slice]:
        def along(length: int, start: int | None) -> slice:
            side = min(self.experiment["region"], length) if self.source.is_large else length
            first = (length - side) // 2 if start is None else min(start, length - side)
            return slice(first, first + side)

        return along(self.source.size[0], self.experiment["top"]), along(
            self.source.size[1], self.experiment["left"]
        )

    def inputs(self, region: tuple[slice, slice]) -> tuple[Array, Array | None]:
        """The user's picture over `region`, and the truth there, if known."""
        given = self.source.picture.pixels[region]
        if not self.experiment["colour"]:
            given = dc.to_gray(given)
        if self.adds_noise:
            return given, given
        return given, None if self.reference is None else like(self.reference.picture.pixels[region], given)

    @property
    def origin(self) -> tuple[int, int]:
        return self.region[0].start, self.region[1].start

    @property
    def display_range(self) -> tuple[float, float]:
        """The values that the screen shows as black and as white."""
        return self.stretch or (0, white_of(self.given.dtype))

    @property
    def level(self) -> float:
        return self.noise_params[self.noise.level.name]

    @property
    def has_impulses(self) -> bool:
        return self.adds_noise and self.noise.family in ("impulse", "mixed")

    @property
    def is_made_grey(self) -> bool:
        """Whether the file is in colour and the page works on its grey version."""
        return self.given.ndim < self.source.picture.pixels.ndim

    @property
    def per_channel(self) -> bool:
        """Impulses that hit single channels are counted as channel values."""
        return self.adds_noise and self.given.ndim == 3 and self.noise_params.get("per_channel", False)

    @property
    def stem(self) -> str:
        return self.source.stem

    def file_name(self, ending: str) -> str:
        """For a download that holds these pictures: where they are a region, the name says so."""
        (rows, cols), region = self.region, ""
        if self.source.is_large:
            region = f"region-{cols.stop - cols.start}x{rows.stop - rows.start}-at-{rows.start}-{cols.start}-"
        return f"{self.stem}-{region}{ending}"

    @property
    def region_note(self) -> str:
        """For that download's button."""
        return f", {self.given.shape[1]}×{self.given.shape[0]} region only" if self.source.is_large else ""

    def as_picture(self, pixels: Array, crop: tuple[slice, slice] | None = None) -> dc.Picture:
        """`pixels` as part of the file that they came from, to be saved in its own values."""
        rows, cols = (
            range(whole.start, whole.stop)[part]
            for whole, part in zip(self.region, crop or np.s_[:, :], strict=True)
        )
        return self.source.picture.with_pixels(pixels, np.s_[rows.start : rows.stop, cols.start : cols.stop])

    @property
    def coverage(self) -> str:
        """What the scores are about."""
        (rows, cols), (height, width) = self.region, self.source.size
        if not self.source.is_large:
            return f"the whole {width}×{height} picture"
        return (
            f"the {cols.stop - cols.start}×{rows.stop - rows.start} region at row {rows.start}, "
            f"column {cols.start} of the {width}×{height} picture"
        )

    @property
    def noise_text(self) -> str:
        if not self.adds_noise:
            return "already noisy: none added"
        return f"{support.noise_in_words(self.noise, self.noise_params)}, seed {self.seed}"

    @property
    def in_words(self) -> str:
        """For captions: "the Camera picture with Gaussian noise (σ 25)"."""
        noise = f" with {support.noise_in_a_sentence(self.noise, self.noise_params)}" * self.adds_noise
        return self.source.in_words + noise

    @property
    def setting(self) -> dict[str, Sequence[tuple[str, str]]]:
        """For the report's table of exact settings."""
        picture, depth = self.source.picture, f"{8 * self.given.itemsize}-bit"
        kind = (
            depth
            + " float" * (self.given.dtype.kind == "f")
            + (" grey" if self.given.ndim == 2 else " colour")
        )
        about = [f"{kind}. The scores cover {self.coverage}.", *picture.notes]
        if self.is_made_grey:
            about.append("It was converted from colour.")
        if self.source.is_sample:
            about.append(f"Source: {dc.SAMPLES[self.source.name]}.")
        if len(picture.planes) > 1:
            about.append(f"Part of the file: {picture.planes[picture.plane]}.")
        if self.reference:
            about.append(f"Clean reference: {self.reference.name}.")
        noise = [exact_noise(self.noise.name, self.noise_params, [self.seed])] * self.adds_noise
        return {"Picture": [(f"Picture {self.source.title}", " ".join(about))], "Noise": noise}

    def all_scores(self, image: Array) -> dict[str, float]:
        """`scores`, and the count of unrepaired pixels, which few places show."""
        if self.clean is None:
            return self.scores(image)
        unrepaired = compute.count_unrepaired(self.clean, self.noisy, image, self.per_channel)
        return self.scores(image) | {"unrepaired": unrepaired}

    def scores(self, image: Array) -> dict[str, float]:
        """The scores of a sweep's row; with no clean picture, only those that need none."""
        if self.clean is not None:
            return compute.score(self.clean, image, self.per_channel)
        black, white = dc.count_extremes(image)
        removed = np.sqrt(np.mean((self.noisy.astype(np.float64) - image) ** 2)) * 255 / white_of(image.dtype)
        return {
            "black": black,
            "white": white,
            "grain": compute.estimate_sigma(image),
            "removed": float(removed),
        }
