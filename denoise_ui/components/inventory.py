"""A list of a session's uploads as plain data, from which another session can hold them again."""

from collections.abc import Callable
from typing import Any

from ..experiment import state
from . import uploads
from .uploads import File, Slot, Uploads

Inventory = dict[str, dict[str, Any]]  # by slot

NOT_SENT = "{}: This tab could not send it again."


def current() -> Inventory:
    return {
        name: {
            "files": slot.files,
            "shown": slot.shown,
            "plane": slot.source.stored.plane if slot.source else 0,
            "gathered": [(each.upload, each.name, *each[3:]) for each in slot.gathered],
            "boxes": slot.boxes,
            "problems": list(slot.problems),
            "refused": list(slot.batch.refused) if slot.batch else [],
        }
        for name, slot in state.part(Uploads).slots.items()
        if slot.boxes or slot.source
    }


def held_ids(inventory: Inventory) -> list[str]:
    return [upload for slot in inventory.values() for upload, *_ in (*slot["files"], *slot["gathered"])]


def restored(inventory: Inventory, data_of: Callable[[str], bytes | None]) -> tuple[Uploads, list[str]]:
    """The uploads, and a sentence for each one that is gone. `data_of` gives a file's bytes by its id."""
    held, gone = Uploads(received=held_ids(inventory)), list[str]()

    def files(listed: list[list[str]]) -> list[File]:
        sent = [(data_of(upload), name, upload) for upload, name, *_ in listed]
        gone.extend(NOT_SENT.format(name) for data, name, _ in sent if data is None)
        return [File(name, data, upload) for data, name, upload in sent if data is not None]

    for name, listed in inventory.items():
        slot = held.slots[name] = Slot(boxes=int(listed["boxes"]), problems=listed.get("problems", []))
        earlier = len(gone)
        slot.source, batch = uploads.read_all(files(listed["files"]), gone)
        slot.batch = batch and batch._replace(refused=[*listed.get("refused", []), *gone[earlier:]])
        if slot.files == list(map(tuple, listed["files"])):
            _show(slot, listed["shown"], listed["plane"], gone)
        for each in listed["gathered"]:
            if source := uploads.read_all(files([each]), gone)[0]:
                slot.gathered.append(uploads.kept(name, source, *each[2:]))
    if inventory.get("picture", {}).get("files") and not held.slots["picture"].source:
        for slot in (held.slots["reference"], held.slots["homework"]):  # they would be set against a sample
            gone += [f"{name}: It belongs to the picture that is gone." for _, name in slot.files]
            slot.source = None
    return held, gone


def _show(slot: Slot, file: int, plane: int, gone: list[str]) -> None:
    if not slot.source:
        return
    try:
        if slot.batch and file:
            slot.source, slot.shown = uploads.read(slot.batch.files[file]), file
        if plane != slot.source.stored.plane:
            slot.source = uploads.plane_of(slot.source, plane)
    except ValueError as error:
        gone.append(f"{slot.source.name}: The part that you were looking at could not be opened. {error}")
