"""The commands that work on files."""

import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import denoise_core as dc
import denoise_files
from denoise_core import Array, Progress, support

from .batch import for_each, inputs_of, refuse_to_replace, say
from .outputs import Outputs, is_source

Tell = Callable[[str], None]
Change = Callable[[dc.Picture, Tell, Progress], Array]


def load_plugins(files: list[Path]) -> None:
    """An error in a file is told with its line, and the other filters still load."""
    for file in files:
        for problem in dc.load_plugin(file):
            print(f"denoise-lab: {problem}", file=sys.stderr)


def _transform(options: Namespace, change_for_file: Callable[[], Change], jpeg_warning: str = "") -> int:
    """Change every slice and channel of each file, and save it as it came."""
    outputs = Outputs(options.input, options.output, options.format)
    warnings = {"JPEG": jpeg_warning}

    def work(file: Path, progress: Progress) -> None:
        picture = dc.read_image(file)
        path = outputs.path(file, picture)
        refuse_to_replace(path, options.overwrite)
        format = denoise_files.format_of(path)
        planes = list(dc.every_plane(picture)) if picture.fits(format) else [picture]
        if is_source(path, file):
            _refuse_to_lose(planes, format, options.keep_location)
        if warning := warnings.pop(format, ""):
            say(path, f"Warning: {warning}")
        _tell_notes(file, planes)
        change = change_for_file()
        for done, plane in enumerate(planes):
            if options.gray:
                plane = plane.with_pixels(dc.to_gray(plane.pixels))
            tell = partial(say, file, about=plane.planes[plane.plane] if len(planes) > 1 else "")
            advance = partial(lambda done, share: progress((done + share) / len(planes)), done)
            planes[done] = plane.with_pixels(change(plane, tell, advance))
            advance(1)
        lost = dc.write_image(path, planes, overwrite=options.overwrite, keep_location=options.keep_location)
        for note in lost:
            say(path, note)

    return for_each(outputs.files, work)


def _refuse_to_lose(planes: list[dc.Picture], format: str, keep_location: bool) -> None:
    """Before the work, so that none is wasted; the writing checks again."""
    if lost := dc.losses(planes, format, keep_location):
        advice = "Write to another file." if dc.losses(planes, format, True) else "Add --keep-location."
        raise ValueError(f"It is not replaced, because data would be lost. {' '.join(lost)} {advice}")


def _tell_notes(file: Path, planes: list[dc.Picture]) -> None:
    first = planes[0]
    for note in first.notes:
        if len(planes) == 1 or not note.endswith(f" {first.planes[first.plane]}."):
            say(file, note, first.planes[first.plane] if len(planes) > 1 else "")
    if len(planes) > 1:
        say(
            file,
            f"All {len(planes)} are done, from {first.planes[0]} to {first.planes[-1]}.",
        )


def run_noise(options: Namespace) -> int:
    noise, params = support.parse_settings(options.noise, "noise", dc.NOISES)
    seed = support.SEED.check(options.seed)

    def change(plane: dc.Picture, *_: object) -> Array:
        # With one seed, all slices would get the same noise.
        own_seed = (seed + plane.plane) % (int(support.SEED.high) + 1)
        return dc.add_noise(plane.pixels, noise, own_seed, **params)

    warning = "JPEG smears impulses, so they will no longer be pure black and white. PNG keeps them."
    return _transform(
        options, lambda: change, warning if dc.NOISES[noise].family in ("impulse", "mixed") else ""
    )


def run_apply(options: Namespace) -> int:
    if options.strength is not None and not options.auto:
        raise ValueError(
            "--strength goes with --auto; a filter's own strength goes in --filter, as in nlm:h=12."
        )
    strength = support.STRENGTH.check(1 if options.strength is None else options.strength)
    chosen = None if options.auto else support.parse_choice(options.filter)

    def filter_plane(plane: dc.Picture, _: Tell, progress: Progress) -> Array:
        assert chosen
        return dc.denoise(plane.pixels, chosen[0], progress=progress, **chosen[1])

    return _transform(
        options, (lambda: filter_plane) if chosen else partial(_cleaner, strength, options.gray)
    )


def _cleaner(strength: float, in_grey: bool) -> Change:
    diagnoser = denoise_files.FileDiagnoser(in_grey)

    def clean(plane: dc.Picture, tell: Tell, progress: Progress) -> Array:
        diagnosis, pixels = diagnoser.diagnose(plane), denoise_files.pixels_to_clean(plane)
        filter, params = dc.choose_filter(pixels, diagnosis, strength)
        tell(f"{diagnosis.evidence} Result: {dc.label_of(filter, params)}.")
        return denoise_files.with_hidden_restored(
            plane, dc.denoise(pixels, filter, progress=progress, **params)
        )

    return clean


def run_sweep(options: Namespace) -> int:
    import pandas as pd

    noise, params = support.parse_settings(options.noise, "noise", dc.NOISES)
    filters = [support.parse_choice(text) for text in options.filters]
    levels, seeds = (
        list(map(dc.NOISES[noise].level.check, options.levels)),
        list(map(support.SEED.check, options.seeds)),
    )
    files = [file for file in inputs_of(options.input) if file.resolve() != options.output.resolve()]
    refuse_to_replace(options.output, options.overwrite)
    tables = []

    def work(file: Path, progress: Progress) -> None:
        picture = dc.read_image(file)
        _tell_notes(file, [picture])
        images = {file.name: dc.to_gray(picture.pixels) if options.gray else picture.pixels}
        tables.append(
            dc.sweep(
                images,
                noise,
                levels,
                filters,
                seeds,
                noise_params=params,
                tune=options.tune,
                progress=progress,
            )
        )
        if "error" in tables[-1]:  # a plugin's filter failed: the other rows are kept
            raise ValueError(" ".join(tables[-1]["error"].dropna().unique()))

    code = for_each(files, work)
    if tables:
        denoise_files.write_atomically(
            options.output, denoise_files.to_csv(pd.concat(tables)), options.overwrite
        )
    return code


def run_list(_: Namespace) -> int:
    lines = []
    for title, declared in (("Noises", dc.NOISES), ("Filters", dc.FILTERS)):
        lines.append(f"{title}:")
        for name, each in declared.items():
            lines.append(f"  {name}: {each.summary}")
            for parameter in each.params:
                if parameter.shown:
                    unit = f" ({parameter.unit})" if parameter.unit else ""
                    default = support.as_text(parameter.default)
                    lines.append(f"      {parameter.name}={default}: {parameter.allowed}{unit}")
        lines.append("")
    # A Windows pipe's code page has no σ.
    print(
        "\n".join(lines)
        .encode(sys.stdout.encoding or "utf-8", "replace")
        .decode(sys.stdout.encoding or "utf-8"),
        end="",
    )
    return 0
