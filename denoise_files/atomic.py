"""Writing any file so that it is either whole or absent."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from .limits import ImageFileError


def write_atomically(path: str | os.PathLike[str], data: bytes, overwrite: bool) -> None:
    """Write beside `path`, then rename, so that an interruption never leaves half a file.

    A file that is replaced keeps its permissions. A symbolic link stays, and its target is replaced.

    Parameters
    ----------
    path : str or path
    data : bytes
    overwrite : bool
        Whether a file that exists may be replaced.

    Examples
    --------
    >>> dc.write_atomically("scores.csv", b"psnr\\r\\n31.9\\r\\n", overwrite=True)
    """
    target = Path(os.path.realpath(path) if overwrite else path)
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("xb") as file:
                if overwrite and target.exists():  # first, so that private data is never open to others
                    _copy_permissions(target, draft)
                file.write(data)
            if overwrite:
                draft.replace(target)
            else:
                _claim(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ImageFileError(f"Cannot write {Path(path).name!r}: {error.strerror}.") from error


def _copy_permissions(source: Path, draft: Path) -> None:
    found = source.stat()
    for owner in (-1, found.st_uid):  # anyone may keep their own group, but only root another's ownership
        with suppress(OSError, AttributeError):  # Windows has no owners of this kind
            os.chown(draft, owner, found.st_gid)
    with suppress(PermissionError):  # a disk without permissions, such as a USB stick
        shutil.copymode(source, draft)


def _claim(draft: Path, path: Path) -> None:
    """Give `draft` the name `path`, only if that is free."""
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:  # a disk without hard links, such as a USB stick
        path.touch(exist_ok=False)
        draft.replace(path)
