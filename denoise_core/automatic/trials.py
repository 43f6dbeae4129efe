"""Deciding: each likely treatment is run on a small part, and the best that passes the checks is taken."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from .._fast.pool import in_parallel
from ..methods import Method
from .evidence import Evidence
from .method_noise import HOLDS_PICTURE, MethodNoise
from .treatments import TREATMENTS, worth_trying
from .verdict import DOUBTFUL, FAINT, STRONG, Diagnosis

_POSSIBLY_NOISY = 0.15  # the share of the cells
_SOME_GRAPHICS, _SPARSE = 0.05, 0.15  # shares of the picture; denser specks outweigh any other error
_ROUNDING = 0.5  # grey levels; a smaller change is mostly rounded away
_FAR_MORE = 1.5  # times the root mean square

Outcome = tuple[Diagnosis | None, str]  # what passed, or else the fault; neither, if there was no noise


def decided(evidence: Evidence) -> Diagnosis:
    overview = evidence.overview
    found, fault = _as_impulses(evidence.impulses, evidence) if evidence.impulses else (None, "")
    may_be_grain = overview.is_noisy or overview.noisy > _POSSIBLY_NOISY or evidence.is_drawing
    if not found and may_be_grain and fault != HOLDS_PICTURE:
        found, second_fault = _as_grain(evidence.grain(), evidence)
        fault = second_fault or fault
    if found:
        return replace(found, confidence=min(found.confidence, DOUBTFUL)) if fault else found
    if fault:
        sentence = f"It may be noisy, but in a trial {fault}. So it is left as it is."
    elif evidence.is_drawing or (overview.graphics > 0.5 and not may_be_grain):
        sentence = "The picture looks like text or a drawing, and has no noise."
    else:
        sentence = "What varies from pixel to pixel looks like the picture's own detail, or is very faint."
    confidence = DOUBTFUL if fault else min(1.2 - overview.noisy, 1.0)
    return Diagnosis("none", 0.0, sentence, treatment="none", confidence=confidence)


def _trial(name: str, claim: Diagnosis, evidence: Evidence, part: tuple[slice, slice]) -> MethodNoise:
    method = TREATMENTS[name].choose(evidence.pixels, claim, {"strength": 1.0, "colour_strength": 1.0})
    if method.name == "impulse_inpaint":  # the checks need only the places of the impulses
        method = Method.of(method.name, method.params | {"rounds": 0, "grain": 0})
    noisy = evidence.pixels[part]
    return MethodNoise(noisy, method.run(noisy), evidence.black_and_white)


def _as_impulses(claim: Diagnosis, evidence: Evidence) -> Outcome:
    overview = evidence.overview
    # Telling blurred specks from strokes needs many pixels. Beside a margin, no specks would fall evenly.
    part = overview.noisiest(scale=2) if claim.is_smoothed else overview.noisiest(overview.area)
    for name in worth_trying(claim):
        removed = _trial(name, claim, evidence, part)
        if not (fault := removed.fault_as_impulses(claim, evidence)):
            break
    else:
        return None, fault
    if name == "impulses" and claim.family == "impulse" and claim.level < _SPARSE:
        # Dither in pure black or white looks like specks, and can lie anywhere on a screen.
        if overview.graphics > _SOME_GRAPHICS:
            removed = _trial(name, claim, evidence, part := np.s_[:, :])
        if removed.is_disputed_by(_trial("general", claim, evidence, part)):
            return replace(claim, treatment="general", confidence=DOUBTFUL), ""
    confidence = overview.noisy * overview.impulses if name == "general" else 1.0
    # A drawing's own dots can pass every check, and so can anything in a tiny picture.
    is_doubtful = evidence.is_drawing or not removed.can_be_counted
    # Specks that are not pure white may be rare samples that carry the light, as in a render.
    is_doubtful |= name == "general" and removed.changes_brightness(is_data=True)
    return replace(claim, treatment=name, confidence=DOUBTFUL if is_doubtful else confidence), ""


def _as_grain(claim: Diagnosis, evidence: Evidence) -> Outcome:
    """The blind network is told nothing, so it is the second opinion on the noise and the other filters."""
    overview, names = evidence.overview, worth_trying(claim)
    trial = cache(partial(_trial, claim=claim, evidence=evidence, part=overview.noisiest()))
    blind = in_parallel(trial, dict.fromkeys(("general", names[0])))[0]
    if evidence.is_drawing:
        return None, "the noise could not be told from a drawing in a few colours" * (blind.rms > STRONG)
    # Where the classifier is undecided, both networks must find strong noise.
    if not overview.is_noisy and (blind.rms < 2 * STRONG or trial("camera").rms < FAINT):
        return None, "two networks did not agree on the noise" * (blind.rms > FAINT)
    if claim.has_graphics and not overview.is_obvious and blind.rms < _ROUNDING:
        return None, ""
    if blind.holds_picture(claim, evidence):
        return None, HOLDS_PICTURE
    black, white = evidence.black_and_white
    claimed = claim.level * 255 / (white - black) if claim.kind == "gaussian" else trial(names[0]).rms
    if claimed > 2 * blind.rms + STRONG:
        # The level is far above what can be found, so a filter that is told it would remove detail.
        claim, names = replace(claim, confidence=DOUBTFUL), ("general",)

    def passes(name: str) -> bool:
        is_texture = not overview.is_noisy and trial(name).is_uneven
        return not (is_texture or trial(name).changes_brightness(evidence.is_false_colour))

    def is_thorough(name: str) -> bool:
        """A network that is told the wrong noise mostly fails by removing too little."""
        own = trial(name).rms
        return blind.rms <= min(_FAR_MORE * own, np.hypot(own, STRONG)) and not trial(name).is_uneven

    best = next((name for name in names if passes(name) and is_thorough(name)), None)
    best = best or next(filter(passes, ("general", *names)), None)
    if not best:
        return None, "cleaning changed the brightness, or was uneven"
    is_visible = blind.rms > 2 * _ROUNDING or claim.has_few_counts
    is_doubtful = not is_visible or blind.follows_lines(evidence)
    return replace(claim, treatment=best, confidence=DOUBTFUL if is_doubtful else claim.confidence), ""
