"""What a page shows, as values.

A section is a function that yields these blocks. `components/screen.py` draws them, and
`export/report.py` adds them to the report. A test reads them as they are.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from denoise_core import Progress

from .experiment.scene import Scene
from .rendering.charts import Plot
from .rendering.panes import Area, LazyPane, Opening, Pane, Why, Working
from .rendering.scores import Score
from .rendering.text import HEADINGS, duration, figure
from .server.lazy_imports import pd

Result = TypeVar("Result")

LONG_WAIT = 30.0  # expected seconds; longer work starts only when the user says so


ExactRows: TypeAlias = Sequence[
    tuple[str, str]
]  # for the table at the end of a report: what, and its settings


class Heading(NamedTuple):
    title: str
    is_main: bool = False  # of a whole page or lab, in the report


class Exact(NamedTuple):
    """The settings of all the figures and tables under its heading. Only a report shows them."""

    rows: ExactRows


class LeftOut(NamedTuple):
    """Stands for work that a report could not have."""

    reason: str


class Text(NamedTuple):
    """Plain text. A line that starts with one of `bold` or `italic` has those words emphasised."""

    text: str
    style: Literal["note", "body", "success", "info", "warning", "error"] = "note"
    bold: Sequence[str] = ()
    italic: Sequence[str] = ()
    hint: str = ""  # follows on the screen, and would make no sense on paper
    tooltip: str = ""
    is_in_files: bool | None = None  # by default a note is left out, as it explains the screen


class Formula(NamedTuple):
    latex: str


class Code(NamedTuple):
    source: str
    hint: str = ""  # stands above code that needs the page's downloads, and which files so leave out


class Drawing(NamedTuple):
    """A pixel's arithmetic."""

    name: str
    working: Callable[[], Working]
    caption: str


class Table(NamedTuple):
    name: str  # of its file
    data: pd.DataFrame  # exact values, as they are saved
    texts: pd.DataFrame  # as they are shown
    caption: str = ""  # without one, it stays out of the report
    button: str = "CSV"  # without one, it cannot be saved by itself
    style: str | None = None  # a key that the page's style sheet knows
    bold: Sequence[tuple[int, int]] = ()  # the row and the column of each such text
    on_screen_only: Sequence[str] = ()  # the headings of such columns

    @classmethod
    def of(cls, name: str, data: pd.DataFrame, **more: Any) -> Table:
        texts = {HEADINGS.get(each, each): [figure(each, cell) for cell in data[each]] for each in data}
        return cls(name, data, pd.DataFrame(texts), **more)


class HeatTable(NamedTuple):
    """A row of scores for each filter, coloured by their gain over the unfiltered picture."""

    name: str
    scores: pd.DataFrame
    gains: pd.DataFrame
    metric: str
    title: str  # says what the numbers are
    caption: str
    chosen: tuple[str, ...] = ()  # the row and the column whose picture is shown
    is_figure: bool = False  # in a report it keeps its colours; otherwise it becomes a plain table


class Chart(NamedTuple):
    """Altair is slow, so a plot is made only by the renderer that needs it."""

    name: str  # of its files
    data: pd.DataFrame
    plot: Callable[[], Plot]
    caption: str = ""  # without one, it is part of a `ChartRow`, and has no buttons
    description: str = ""  # for a screen reader, if not the caption


class ChartRow(NamedTuple):
    """The charts under one `Legend`, as one figure. On the screen, it is the button that saves them."""

    name: str
    plot: Callable[[Sequence[str]], Plot]  # it is given the colours that are singled out
    caption: str


class Legend(NamedTuple):
    colours: Mapping[str, str]  # by label


class Pictures(NamedTuple):
    """With an `opening`, two panes fill the viewer. Without one, all are shown side by side.

    Scores and arithmetic travel with their pictures, so that none runs ahead of another.
    """

    name: str
    scene: Scene
    panes: Sequence[Pane | LazyPane]
    opening: Opening | None = None
    scores: Sequence[Score] = ()
    caption: str = ""
    exact: Mapping[str, ExactRows] = MappingProxyType({})  # by the title of the row that they hold for
    row_captions: Mapping[str, str] = MappingProxyType({})  # for a row that becomes a figure of its own
    columns: int = 0  # by default, they follow from the number of panes
    note: str = ""  # stands under its figure
    scores_cover: str = ""  # if that is not the scene
    start: Opening | None = None  # with no `opening`: the view that a link asks for
    pixel: tuple[int, int] | None = None  # with this or `why`, a click chooses a pixel
    why: Why | None = None
    area: Area | None = None
    # The settings that follow from a click on a spectrum, given its frequency and its reach in pixels.
    on_wave: Callable[[tuple[float, float], int], dict[str, Any]] | None = None
    crop: tuple[slice, slice] = np.s_[0:, 0:]  # the part of the scene that the panes show
    is_window: bool = False  # the user moves over a whole picture, of which the scene holds a part

    @property
    def subject(self) -> str:
        """It stays the same for as long as a zoom means the same pixels."""
        return repr((self.scene.source.name, self.scene.source.size, self.is_window or self.scene.origin))


class Download(NamedTuple):
    label: str  # Markdown
    name: str
    make: Callable[[], bytes]
    key: str | None = None
    help: str = ""
    style: str = "tertiary"


class Control(NamedTuple):
    setting: str
    fine: bool = False


class Button(NamedTuple):
    label: str
    settings: dict[str, Any]  # what a click changes
    style: Literal["primary", "tertiary"] = "primary"
    icon: str | None = None


class Group(NamedTuple):
    """Blocks that stand together on the screen. In a file, they follow each other."""

    layout: Literal["stack", "row", "columns", "menu"]
    blocks: Section
    key: str | None = None  # for the page's style sheet; a menu's label
    gap: Literal["small", "medium"] = "medium"  # between columns


class InFiles(NamedTuple):
    """What a file must spell out, because it has no tabs or controls around it."""

    blocks: Sequence[Block]


@dataclass
class Work(Generic[Result]):
    """Something slow. A section yields it, and then asks for its `result`.

    In between, the screen shows its progress and may ask the user first.
    """

    name: str
    key: str  # stands for this very work, so that the user's answer holds for no other
    seconds: float  # expected; 0 if the result is cached
    compute: Callable[[Progress | None], Result]
    show: Callable[[Result], Block] | None = None  # gives the block that stands in its place
    so_far: Callable[[], Result | None] = lambda: None  # an unfinished result, for a draft of that block
    problem: str = ""  # why it failed
    is_settled: bool = False  # it is done, has failed, or is put off
    _result: Result | None = field(default=None, repr=False)

    def result(self, progress: Progress | None = None) -> Result | None:
        """It is None if the work has failed or was put off."""
        if not self.is_settled:
            try:
                self._result = self.compute(progress)
            except ValueError as error:
                self.problem = str(error)
            self.is_settled = True
        return self._result


Saveable: TypeAlias = Drawing | HeatTable | Chart | ChartRow | Pictures
Content: TypeAlias = Heading | Text | Formula | Code | Table | Saveable | Exact | LeftOut
Block: TypeAlias = Content | Legend | Download | Control | Button | Group | InFiles | Work[Any]
Section: TypeAlias = Iterable[Block]
Waiting: TypeAlias = Generator[Block, None, Result]  # a part of a section that also gives a value


def flattened(section: Section) -> Iterator[Block]:
    """Every block in its order, with the work done. Nobody can be asked here, so long work is left out."""
    for block in section:
        if isinstance(block, Group | InFiles):
            yield from flattened(block.blocks)
        elif not isinstance(block, Work):
            yield block
        elif block.seconds > LONG_WAIT and not block.is_settled:
            block.is_settled = True
            needs = f"it needs about {duration(block.seconds)}"
            yield LeftOut(f"{block.name} is left out: {needs}. Start it on the page, and add it then.")
        elif (result := block.result()) is not None and block.show:
            yield from flattened([block.show(result)])
        elif block.problem:
            yield LeftOut(f"{block.name} is left out. {block.problem}")


class Tab(NamedTuple):
    """Its section runs only while it is open, or when the whole page is added to the report."""

    title: str
    section: Callable[[], Section] = tuple
    ignores: tuple[str, ...] = ()  # the keys of `View.setting` that do not hold for what it shows
    above: Callable[[], None] | None = None  # these two draw its controls
    below: Callable[[], None] | None = None
    is_in_report: bool = True
    repeats_others: bool = False  # so the whole page does without it


@dataclass
class View:
    """All that a page shows for its current settings."""

    page: str
    title: str  # its heading in the report
    scene: Scene
    tabs: Sequence[Tab]
    code: Callable[[], str]  # the Python that reproduces it
    pictures: Sequence[Pane | LazyPane]  # those that can be saved
    setting: dict[str, ExactRows]  # by their subject: Picture, Noise or Filter
    stage: Sequence[Block] = ()  # what stands above the tabs now
    whole_stage: Sequence[Block] = ()  # the same, with what is folded away
