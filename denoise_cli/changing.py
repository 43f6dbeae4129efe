"""`denoise-lab noise` and `apply`: each file is changed in its own values, and saved as it came."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import denoise_core as dc
import denoise_files
from denoise_core import Array, Progress, support
from denoise_core.support import Method
from denoise_files import in_own_units

from .batch import for_each, refuse_to_replace, say, tell, tell_notes
from .outputs import Outputs, is_source, make_folder


class Part(NamedTuple):
    """One plane of a file."""

    plane: dc.Picture
    format: str  # that it will be saved in
    tell: Callable[[str], None]
    progress: Progress

    def changed(self, change: Callable[[Array], Array]) -> dc.Picture:
        return self.plane.with_layers([change(each.pixels) for each in self.plane.layers])

    def tell_own_units(self, declared: dc.Filter | dc.Noise, params: dc.Params) -> None:
        """Once for a file, unless each of its planes is stretched by itself."""
        is_new = not self.plane.plane or self.plane.is_stretched
        if is_new and (note := in_own_units(self.plane, declared, params)):
            self.tell(note)


Change = Callable[[Part], dc.Picture]


def run_noise(options: Namespace) -> int:
    noise, params = support.parse_settings(options.noise, "noise", dc.NOISES)
    declared, seed, names = dc.NOISES[noise], support.SEED.check(options.seed), []

    def add_noise(name: str, part: Part) -> dc.Picture:
        part.tell_own_units(declared, declared.check(params))
        offset = int(sha256(name.encode()).hexdigest()[:15], 16) if options.separate_draws else 0
        # With one seed, all slices would get the same noise.
        own_seed = (seed + offset + part.plane.plane) % (int(support.SEED.high) + 1)
        return part.changed(lambda pixels: dc.add_noise(pixels, noise, own_seed, **params))

    def noise_for(name: str) -> Change:
        names.append(name)
        if len(names) == 2 and not options.separate_draws:
            tell("Files of one size get the very same noise. For noise of their own, add --separate-draws.")
        return partial(add_noise, name)

    has_impulses = declared.family in ("impulse", "mixed")
    warnings = {
        format: f"{format} smears impulses, so they will no longer be pure black and white. PNG keeps them."
        for format in ("JPEG", "HEIF", "AVIF")
    }
    return _change_files(options, noise_for, warnings if has_impulses else {}, lossless=True)


def run_apply(options: Namespace) -> int:
    later = Method().then(*map(Method.parse, options.then))
    if options.auto:
        strength = support.STRENGTH.check(1 if options.strength is None else options.strength)
        return _change_files(options, lambda _: _cleaner(strength, options.gray, later), {})
    if options.strength is not None:
        raise ValueError(
            "--strength goes with --auto; a filter's own strength goes in --filter, as in nlm:h=12."
        )
    change = partial(_filtered, Method.parse(options.filter).then(later))
    return _change_files(options, lambda _: change, {})


def _filtered(method: Method, part: Part) -> dc.Picture:
    for stage in method.stages:
        part.tell_own_units(*stage)
    result = part.changed(lambda pixels: method.run(pixels, part.progress))
    if not (result.is_bilevel and part.format == result.origin.format == "TIFF"):
        return result
    rounded = denoise_files.rounded_to_one_bit(result.pixels)
    if (rounded != result.pixels).any():
        part.tell("The result is rounded to black and white, as the scan is. A PNG would keep its greys.")
    return result.with_pixels(rounded)


def _cleaner(strength: float, in_grey: bool, later: Method) -> Change:
    cleaner = denoise_files.Cleaner(strength, then=later, diagnoser=denoise_files.FileDiagnoser(in_grey))

    def clean(part: Part) -> dc.Picture:
        cleaned = cleaner.clean(part.plane, progress=part.progress)
        for about, (diagnosis, method) in zip(("", "Black ink: "), cleaned.layers, strict=False):
            part.tell(f"{about}{diagnosis.evidence} Result: {method.label}.")
        return cleaned.picture

    return clean


def _change_files(
    options: Namespace,
    change_for_file: Callable[[str], Change],
    warnings: dict[str, str],
    lossless: bool = False,
) -> int:
    """`change_for_file` is given its name. `warnings` has a sentence for some output formats, said once."""
    outputs = Outputs(options.input, options.output, options.format, options.recursive)
    if options.skip_existing and outputs.holds_inputs:
        raise ValueError(
            "--skip-existing needs an output folder of its own. Here results cannot be told from inputs."
        )
    skipped, written = [], set()

    def work(file: Path, progress: Progress) -> None:
        if os.path.realpath(file) in written:
            say(file, "Skipped: it is another name of a file that has just been replaced.")
            return
        picture = dc.read_image(file, as_stored=True)
        path = outputs.path(file, denoise_files.in_grey(picture) if options.gray else picture)
        if options.skip_existing and os.path.exists(path):
            skipped.append(file)
            return
        if not outputs.is_one_file:
            make_folder(path.parent)
        refuse_to_replace(path, options.overwrite, f"the result for {file}", outputs.if_it_exists(file, path))
        format = denoise_files.format_of(path)
        planes = denoise_files.all_planes(picture, format) if picture.fits(format) else [picture]
        planes = list(map(denoise_files.in_grey, planes)) if options.gray else planes
        if is_source(path, file):
            _refuse_to_lose(planes, format, options.keep_location)
        if warning := warnings.pop(format, ""):
            say(path, f"Warning: {warning}")
        tell_notes(file, planes)
        if options.format == "same" and not outputs.is_one_file and format != picture.origin.format:
            say(file, f"It is saved as {format}, since it cannot be saved whole as {picture.origin.format}.")
        _change_planes(file, planes, format, change_for_file(outputs.names[file]), progress)
        for note in dc.write_image(
            path, planes, overwrite=options.overwrite, keep_location=options.keep_location, lossless=lossless
        ):
            say(path, note)
        written.add(os.path.realpath(path))

    code = for_each(outputs.files, work)
    if skipped:
        print(
            f"{len(skipped)} of {len(outputs.files)} files were skipped: their output exists.",
            file=sys.stderr,
        )
    return code


def _change_planes(
    file: Path, planes: list[dc.Picture], format: str, change: Change, progress: Progress
) -> None:
    """Each result takes its plane's place in the list, so that a stack is never in memory twice."""
    for done, plane in enumerate(planes):
        advance = partial(lambda done, share: progress((done + share) / len(planes)), done)
        about = plane.planes[plane.plane] * (len(planes) > 1)
        planes[done] = change(Part(plane, format, partial(say, file, about=about), advance))
        advance(1)


def _refuse_to_lose(planes: list[dc.Picture], format: str, keep_location: bool) -> None:
    """Before the work, so that none is wasted; the writing checks again."""
    if lost := dc.losses(planes, format, keep_location):
        advice = "Write to another file." if dc.losses(planes, format, True) else "Add --keep-location."
        raise ValueError(f"It is not replaced, because data would be lost. {' '.join(lost)} {advice}")
