"""What the viewer shows: pictures, and maps that come with a colour scale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

import denoise_core as dc
from denoise_core import Array, support
from denoise_files.figures import ColourKey, for_display

from ..experiment.lessons import lesson_of
from ..experiment.scene import Scene


@dataclass(frozen=True)
class Pane:
    """`shown` is uint8. With a `palette` it holds indices, and the value is index · step + offset."""

    name: str  # unique in its viewer; also the download's file name
    title: str
    shown: Array
    values: Array | None = None  # a picture's true values
    caption: str = ""
    palette: Array | None = None
    rings: Callable[[], Array] | None = None  # 1 where a black pixel remains, 2 where a white one does
    colour: str | None = None
    scale: ColourKey | None = None
    readout: dict[str, Any] = field(default_factory=dict)  # a map's values: step and offset, or difference
    numbers: Array | None = None  # for the readout, where `values` cannot hold them: fractions, or NaN
    overview: Array | None = None  # every n-th pixel of the whole picture, of which `shown` is a part
    label: str = ""  # its title in a figure, where "Result" would say too little
    row: str = ""  # the title of its row, in a gallery that has several

    def as_rgb(self) -> Array:
        return self.shown if self.palette is None else self.palette[self.shown]


class LazyPane(NamedTuple):
    """A map that is made only when somebody looks at it."""

    name: str
    title: str
    make: Callable[[], Pane]


class Opening(NamedTuple):
    """The two panes that a viewer starts with, by name, and how. From there on the view is the user's."""

    left: str
    right: str
    mode: str = "side"
    zoom: float = 0  # screen pixels to a pixel, around the chosen one; 0 fits the picture
    rings: bool = False
    occasion: int = 0  # a change of this alone, as from lesson to lesson, starts the view afresh too
    centre: tuple[float, float] | None = None  # the row and column in the middle, if not the chosen pixel
    wipe: float = 0.5


class Working(NamedTuple):
    """A pixel's arithmetic."""

    outcome: str  # our own words and numbers, of which some stand between <b> and </b>
    parts: Sequence[tuple[str, Sequence[dc.Step]]]  # each with a heading, which may be empty
    display_range: tuple[float, float]


class Why(NamedTuple):
    """The panel for the chosen pixel. Without a `working` it is shut, and the viewer offers to open it."""

    working: Working | None = None
    channel: str | None = None
    landmarks: dict[str, tuple[int, int]] | None = None
    step: int = 1  # of a chain
    steps: int = 1


class Area(NamedTuple):
    """Lets the user drag a rectangle. `box` is its top, left, height and width, while one is shown."""

    box: tuple[int, ...] | None = None


def made(pane: Pane | LazyPane) -> Pane:
    return pane.make() if isinstance(pane, LazyPane) else pane


def picture(
    scene: Scene,
    name: str,
    title: str,
    image: Array,
    caption: str = "",
    ringed: bool = False,
    colour: str | None = None,
) -> Pane:
    def rings() -> Array:
        truth = np.full(image.shape, 0.5) if scene.clean is None else scene.clean
        black, white = map(support.in_any_channel, dc.remaining_masks(truth, image, scene.per_channel))
        return np.where(white, np.uint8(2), black)

    shown = for_display(image, *scene.display_range)
    return Pane(name, title, shown, image, caption, rings=rings if ringed else None, colour=colour)


def inputs(scene: Scene, ring_noisy: bool = False) -> list[Pane]:
    """The clean picture, where there is one, and the noisy one."""
    clean = [] if scene.clean is None else [picture(scene, "clean", "Clean", scene.clean)]
    return [*clean, picture(scene, "noisy", "Noisy", scene.noisy, ringed=ring_noisy)]


def _asked_for(scene: Scene, left: str, right: str) -> Opening:
    asked = scene.experiment
    centre = asked["view.row"], asked["view.col"]
    return Opening(
        left,
        right,
        asked["view.mode"],
        zoom=asked["view.zoom"],
        centre=None if None in centre else centre,
        wipe=asked["view.wipe"],
        rings=asked["view.rings"],
        occasion=asked["lesson"],
    )


def opening(page: str, scene: Scene, left: str, right: str, among: Sequence[Pane | LazyPane]) -> Opening:
    """The page's usual two panes, unless the link asks for others."""
    asked, names = scene.experiment, [each.name for each in among]
    lesson = lesson_of(asked["lesson"])
    if lesson and page not in lesson.pages:  # its view is of its own page's evidence
        return Opening(left, right)
    left = asked["view.left"] if asked["view.left"] in names else left
    return _asked_for(scene, left, asked["view.right"] if asked["view.right"] in names else right)


def gallery_start(scene: Scene) -> Opening:
    """The view that the link asks for, unless that is a lesson's."""
    asked = scene.experiment
    return Opening("", "") if asked["lesson"] else _asked_for(scene, asked["view.left"], asked["view.right"])
