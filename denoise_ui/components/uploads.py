"""Uploaded pictures, as the session holds them. A bad file never replaces a good one."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple
from uuid import UUID, uuid4

import streamlit as st

import denoise_core as dc
import denoise_files
from denoise_files import stack_bytes
from denoise_files.limits import DamagedFileWarning

from ..experiment import state
from ..experiment.scene import Source
from ..rendering.text import plain
from ..server import cleanup, streamlit_internals
from ..server.jobs import JobQueue
from . import report_storage
from .saving import Saving
from .widgets import bound

warnings.filterwarnings("ignore", category=DamagedFileWarning)  # the pages say it, so the terminal need not
# The web server would otherwise spool any upload over 1 MB through a temporary file.
streamlit_internals.keep_uploads_in_memory(2 * denoise_files.MAX_BYTES)


_CHOOSING = "choosing"
_choosing = st.components.v2.component(
    "denoise_choosing",
    js=Path(__file__).with_name("choosing.js").read_text(encoding="utf-8"),
    isolate_styles=False,
)


def watch_choices(takes_drops: str | None) -> None:
    """The browser opens dropped folders, and reports the files that it could not send."""

    def hear() -> None:
        for slot, own in state.part(Uploads).slots.items():
            if unsent := _unsent(_box(slot)):
                own.problems, choice = unsent, st.session_state[_CHOOSING]["unsent"]
                if 0 < choice["sent"] == choice["failed"]:
                    own.boxes += 1  # or Streamlit would keep the failed files in the place of its button

    data = {"container": takes_drops, "mostBytes": st.get_option("server.maxUploadSize") * 10**6}
    _choosing(key=_CHOOSING, data=data, on_unsent_change=hear)


def _box(slot: str) -> str:
    return f"uploader-{slot}-{slot_of(slot).boxes}"


def _unsent(box: str) -> list[str]:
    unsent = st.session_state.get(_CHOOSING, {}).get("unsent") or {}
    return [f"{name}: {reason}" for name, reason in unsent["files"]] if unsent.get("box") == box else []


class File(NamedTuple):
    name: str
    data: bytes
    upload: str = ""  # the id under which the browser's tab keeps it


class Batch(NamedTuple):
    """Files that were chosen together. Only the one on screen is held as pixels."""

    files: list[File]
    sizes: list[int]  # bytes of each one's pixels
    has_location: bool
    token: UUID  # stands for the files in cache keys
    warnings: list[tuple[str, ...]]  # for each file, on its damage
    refused: Sequence[str] = ()  # a sentence for each of the other chosen files, which begins with its name


class Kept(NamedTuple):
    """One of several uploads that a slot gathers."""

    upload: str
    name: str
    value: Any  # the part of it that its page needs
    owner: str = ""  # the upload or the sample that it belongs to
    made_from: str = ""  # stands for the noisy picture that it was made from
    group: str = ""  # the name of its dataset or its method
    alias: str = ""  # a name that no other in its group had when it came


# By slot: how a `Kept` gets its value. By default, that is the whole source.
VALUE_OF: dict[str, Callable[[Source], object]] = {}


def kept(
    slot: str, source: Source, owner: str = "", made_from: str = "", group: str = "", alias: str = ""
) -> Kept:
    value = VALUE_OF[slot](source) if slot in VALUE_OF else source
    return Kept(source.upload, source.name, value, owner, made_from, group, alias)


@dataclass
class Slot:
    """One upload, with all that is made from it."""

    source: Source | None = None
    batch: Batch | None = None
    shown: int = 0  # the batch's file that `source` is
    jobs: JobQueue = field(default_factory=JobQueue)
    problems: list[str] = field(default_factory=list)
    boxes: int = 0  # only a new key empties an uploader
    gathered: list[Kept] = field(default_factory=list)

    @property
    def files(self) -> list[tuple[str, str]]:
        """The id and the name of each file, apart from the gathered ones."""
        files = self.batch.files if self.batch else [self.source] if self.source else []
        return [(each.upload, each.name) for each in files]


@dataclass
class Uploads:
    slots: defaultdict[str, Slot] = field(default_factory=lambda: defaultdict(Slot))
    received: list[str] = field(default_factory=list)  # the ids of all uploads, held or not


def names_in(*slots: str) -> list[str]:
    """Of the files that these slots hold."""
    return [name for own in map(slot_of, slots) for _, name, *_ in (*own.files, *own.gathered)]


def slot_of(slot: str) -> Slot:
    return state.part(Uploads).slots[slot]


def held(slot: str) -> Source | None:
    return slot_of(slot).source


def hold(slot: str, source: Source | None, batch: Batch | None = None) -> None:
    own = slot_of(slot)
    own.jobs.clear()
    cleanup.after_this_run()
    replaced = dict(own.files)
    if slot == "picture":
        state.forget(Saving)  # or the next picture's location would be saved unasked
    own.source, own.batch, own.shown = source, batch, 0
    for other in state.part(Uploads).slots.values():
        other.gathered[:] = [each for each in other.gathered if each.owner not in replaced]


def drop(slot: str) -> None:
    hold(slot, None)
    slot_of(slot).problems.clear()
    slot_of(slot).gathered.clear()


def remove(slot: str, ids: Collection[str]) -> None:
    """Some of its gathered uploads."""
    own = slot_of(slot)
    if any(each.upload in ids for each in own.gathered):
        own.gathered, own.problems = [each for each in own.gathered if each.upload not in ids], []
        cleanup.after_this_run()


def read(file: File) -> Source:
    return Source(file.name, dc.read_image(file.data, as_stored=True), upload=file.upload)


def read_all(files: list[File], problems: list[str]) -> tuple[Source | None, Batch | None]:
    """The first picture that can be read, and a batch if there are more. `problems` gets the refusals."""
    first, sound, sizes, damage, has_location = None, [], [], [], False
    for file in files:
        try:
            source = read(file)
        except ValueError as error:
            problems.append(f"{file.name}: {error}")
            continue
        first = first or source
        sound.append(file)
        has_location |= source.stored.has_location
        sizes.append(stack_bytes(source.stored))
        damage.append(source.stored.origin.warnings)
    return first, Batch(sound, sizes, has_location, uuid4(), damage) if len(sound) > 1 else None


def plane_of(source: Source, index: int) -> Source:
    return replace(source, stored=dc.choose_plane(source.stored, index), token=uuid4())


def file_uploader(
    slot: str, label: str, receive: Callable[[list[File]], object], several: bool = False, **how: Any
) -> None:
    """The box is emptied at once, so that Streamlit keeps no copy of the files."""
    own = slot_of(slot)
    key = _box(slot)

    def take() -> None:
        named = st.session_state[key] if several else [st.session_state[key]]
        # A browser that has not been updated yet sends the ids of discarded files again.
        if chosen := [each for each in named if hasattr(each, "getvalue")]:
            own.problems = _unsent(key)
            own.boxes += 1
            files = [File(each.name, each.getvalue(), each.file_id) for each in chosen]
            state.part(Uploads).received += [each.upload for each in files]
            streamlit_internals.discard_uploads(each.upload for each in files)
            receive(files)

    st.file_uploader(label, accept_multiple_files=several, key=key, on_change=take, **how)
    for problem in own.problems:
        st.error(plain(problem))


def picture_uploader(
    slot: str, label: str, accept: Callable[[Source], object], help: str | None = None, holds: bool = True
) -> None:
    """`accept` hears of each new picture, and may refuse it with ValueError. Then the slot `holds` it."""

    def receive(files: list[File]) -> None:
        try:
            accept(source := read(files[0]))
        except ValueError as error:
            slot_of(slot).problems.append(f"{files[0].name}: {error}")
        else:
            hold(slot, source if holds else None)

    file_uploader(slot, label, receive, help=help)


def batch_uploader(slot: str, label: str, then: Callable[[], object], help: str | None = None) -> None:
    """For one file or several. `then` is called if any could be read."""

    def receive(files: list[File]) -> None:
        own = slot_of(slot)
        first, batch = read_all(files, own.problems)
        if batch:  # it keeps its own list, which outlasts a later refusal
            batch, own.problems = batch._replace(refused=own.problems), []
        if first:
            hold(slot, first, batch)
            then()

    file_uploader(slot, label, receive, several=True, help=help)


def gathering_uploader(slot: str, label: str, keep: Callable[[Iterable[Source]], object]) -> None:
    """`keep` gets the files that can be read, one at a time, and may add each to the slot's `gathered`."""

    def receive(files: list[File]) -> None:
        keep(filter(None, (read_all([each], slot_of(slot).problems)[0] for each in files)))
        cleanup.after_this_run()

    file_uploader(slot, label, receive, several=True)


def _picker(slot: str, label: str, names: list[str], current: int, choose: Callable[[int], object]) -> None:
    places = tuple(f"{name}: " for name in names)

    def chosen(index: int) -> None:
        own = slot_of(slot)
        own.problems = [each for each in own.problems if not each.startswith(places)]
        try:
            choose(index)
        except ValueError as error:
            own.problems.append(f"{places[index]}{error}")

    if len(names) > 1:
        options = list(range(len(names)))
        binding = bound(f"{label}.{slot}.{slot_of(slot).boxes}", current, chosen, among=options)
        st.selectbox(label, options, format_func=names.__getitem__, **binding)


def file_picker(slot: str) -> None:
    """Draws nothing unless several files were chosen."""
    own = slot_of(slot)
    files = own.batch.files if own.batch else []

    def show(index: int) -> None:
        own.source, own.shown = read(files[index]), index
        cleanup.after_this_run()

    names = [f"{number}. {file.name}" for number, file in enumerate(files, 1)]
    _picker(slot, "File shown", names, own.shown, show)


def slice_picker(slot: str) -> None:
    """Draws nothing unless the file holds several slices, channels, pages or frames."""
    own = slot_of(slot)
    if not (source := own.source):
        return

    def show(index: int) -> None:
        own.source = plane_of(source, index)
        cleanup.after_this_run()

    names = [name.capitalize() for name in source.stored.planes]
    _picker(slot, "Part of the file", names, source.stored.plane, show)


def forget_button(slot: str, label: str, then: Callable[[], object] = lambda: None) -> None:
    def forget() -> None:
        drop(slot)
        cleanup.forget_copies()
        then()
        report_storage.name_the_copies(still_held=names_in(*state.part(Uploads).slots))

    st.button(label, on_click=forget, type="tertiary", icon=":material/close:")
